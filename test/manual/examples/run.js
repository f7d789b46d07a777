// Runs the manual's own text on the source.
import assert from 'node:assert/strict'
import { createRequire } from 'node:module'
import { transformSync } from 'esbuild'
import * as root from '../../../src/index.ts'
import * as transient from '../../../src/transient.ts'
import { readExamples } from './read.js'

const AsyncFunction = (async () => {}).constructor
const examples = readExamples()
const entries = { 'steady-retry': { ...root, __esModule: true }, 'steady-retry/transient': transient }

function load(path) {
  const recipe = examples.find(({ name }) => path === `./${name}.js`)?.defines
  return recipe ? { [recipe]: paste(recipe) } : (entries[path] ?? createRequire(import.meta.url)(path))
}

/** Runs the example that holds `text`, with `scope` for its free names. Gives the error, if any. */
export function runRecipe(text, scope) {
  const { code } = transformSync(examples.find(({ code }) => code.includes(text)).code, { loader: 'ts' })
  return new AsyncFunction(...Object.keys(scope), code)(...Object.values(scope)).catch((error) => error)
}

/** The function `name` of the manual. A test on real time gives some of its `constants` other values, as a reader would. */
export function paste(name, constants = {}) {
  let { code } = examples.find(({ defines }) => defines === name)
  for (const [constant, value] of Object.entries(constants)) {
    const line = new RegExp(`^const ${constant} = .+`, 'm')
    assert.match(code, line)
    code = code.replace(line, `const ${constant} = ${value}`)
  }
  const module = {}
  new Function('module', 'require', transformSync(code, { loader: 'ts', format: 'cjs' }).code)(module, load)
  return module.exports[name]
}
