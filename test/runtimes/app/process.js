// Runs a suite in Node, Bun or Deno.
import { createRequire } from 'node:module'
import process from 'node:process'
import { Readable } from 'node:stream'
import { nodeStreamInputs } from './differential/inputs.js'
import LegacyForm from './form-data.cjs'
import { suites } from './suites.js'

const [suite, origin, format] = process.argv.slice(2)
const loadModule = format === 'require' ? createRequire(import.meta.url) : (name) => import(name)
const load = (subpath) => loadModule(subpath ? `steady-retry/${subpath}` : 'steady-retry')
const moreInputs = nodeStreamInputs(Readable, LegacyForm)
console.log(
  JSON.stringify(await suites[suite]({ load, origin, mayBlock: true, runtime: 'process', moreInputs })),
)

// The process must exit by itself, in spite of this call.
const { retry } = await load('')
retry(() => Promise.reject(), { unref: true, strategy: () => 1e8, maxTime: 1e9 })
