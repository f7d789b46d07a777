// Runs the manual's own text on the source.
import { createRequire } from 'node:module'
import { transformSync } from 'esbuild'
import * as delays from '../../../src/delays.ts'
import * as root from '../../../src/index.ts'
import * as transient from '../../../src/transient.ts'
import { CLIENT_IMPORT, changed, readExamples } from './read.js'

const AsyncFunction = (async () => {}).constructor
const examples = readExamples()
const entries = {
  'steady-retry': { ...root, __esModule: true },
  'steady-retry/delays': delays,
  'steady-retry/transient': transient,
}

function load(path) {
  const recipe = examples.find(({ name }) => path === `./${name}.js`)?.defines
  return recipe ? { [recipe]: paste(recipe) } : (entries[path] ?? createRequire(import.meta.url)(path))
}

const edited = (code, edits) => edits.reduce((text, [from, to]) => changed(text, from, to), code)

/** Runs the example that holds `text`, with `scope` for its free names and its client. Gives the error, if any. */
export function runRecipe(text, scope, edits = []) {
  const example = examples.find(({ code }) => code.includes(text))
  const { code } = transformSync(edited(example.code, edits).replace(CLIENT_IMPORT, ''), { loader: 'ts' })
  return new AsyncFunction(...Object.keys(scope), code)(...Object.values(scope)).catch((error) => error)
}

/** The function `name` of the manual. What it logs goes to `warn`. */
export function paste(name, { edits = [], warn = () => {} } = {}) {
  const { code } = examples.find(({ defines }) => defines === name)
  const module = {}
  const script = transformSync(edited(code, edits), { loader: 'ts', format: 'cjs' }).code
  new Function('module', 'require', 'console', script)(module, load, { warn })
  return module.exports[name]
}
