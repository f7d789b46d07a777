// Runs the suite in Node, Bun or Deno.
import { createRequire } from 'node:module'
import process from 'node:process'
import { smoke } from './suite.js'

const [origin, format] = process.argv.slice(2)
const loadModule = format === 'require' ? createRequire(import.meta.url) : (name) => import(name)
const load = (subpath) => loadModule(subpath ? `steady-retry/${subpath}` : 'steady-retry')
console.log(JSON.stringify(await smoke(load, origin, true)))

// The process must exit by itself, in spite of this call.
const { retry } = await load('')
retry(() => Promise.reject(), { unref: true, strategy: () => 1e8, maxTime: 1e9 })
