// Runs the manual's "before" and "after" blocks as they are written.
import assert from 'node:assert/strict'
import { transformSync } from 'esbuild'
import * as delays from '../../src/delays.ts'
import retry, { StopError } from '../../src/index.ts'
import { paste } from '../manual/examples/run.js'

const AsyncFunction = (async () => {}).constructor
const compiled = new Map()

export const blocksOf = (page, language = '(?:java|type)script') =>
  [...page.matchAll(new RegExp(`^\`{3}${language}\n(.*?)^\`{3}`, 'gms'))].map(([, code]) => code)

/** What a block declares before its call, which a later block builds on. */
export const declarationsOf = (block) => block.split('const order =')[0]

/** Edits a block as the page tells its reader to. */
export function edit(code, from, to) {
  assert.ok(code.includes(from), `the block has ${from}`)
  return code.replace(from, to)
}

/** Gives the block's `order`. Its imports come from `modules`, and its other free names from `scope`. */
export function runBlock(code, modules, scope) {
  if (!compiled.has(code)) {
    const withoutImports = code.replace(
      /^import (\w+)?,? ?(?:\{(.+?)\})? from ('.+?')/gm,
      (_line, first, named = '', from) =>
        `const { ${first ? `default: ${first},` : ''} ${named.replace(/type \w+,?/g, '')} } = modules[${from}]`,
    )
    compiled.set(code, transformSync(withoutImports, { loader: 'ts' }).code)
  }
  // The braces let the block declare a name that `scope` has too.
  const run = new AsyncFunction('modules', ...Object.keys(scope), `{ ${compiled.get(code)}\nreturn order }`)
  return run(modules, ...Object.values(scope))
}

export const [fromNodeRetry, promiseRetry] = [paste('fromNodeRetry'), paste('promiseRetry')]

/** The library's entries and the pages' functions, with `more` merged into the config of each call of `retry`. */
export const ourModules = (more) => ({
  'steady-retry': {
    default: (...args) => retry(...args.slice(0, -1), { ...args.at(-1), ...more }),
    StopError,
  },
  'steady-retry/delays': delays,
  './from-node-retry.js': { fromNodeRetry },
  './promise-retry.js': { promiseRetry },
})
