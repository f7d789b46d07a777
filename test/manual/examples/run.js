// Runs the manual's own text on the source.
import assert from 'node:assert/strict'
import { createRequire } from 'node:module'
import { transformSync } from 'esbuild'
import * as delays from '../../../src/delays.ts'
import * as root from '../../../src/index.ts'
import * as transient from '../../../src/transient.ts'
import { CLIENT_IMPORT, readExamples } from './read.js'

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

/** Runs the example that holds `text`, with `scope` for its free names and its client. Gives the error, if any. */
export function runRecipe(text, scope) {
  const example = examples.find(({ code }) => code.includes(text))
  const { code } = transformSync(example.code.replace(CLIENT_IMPORT, ''), { loader: 'ts' })
  return new AsyncFunction(...Object.keys(scope), code)(...Object.values(scope)).catch((error) => error)
}

/**
 * The function `name` of the manual. A test on real time gives some of its `constants` other values, as a reader would.
 * A function makes such a value from the text of the given one. What the recipe logs goes to `warn`.
 */
export function paste(name, constants = {}, warn = () => {}) {
  let { code } = examples.find(({ defines }) => defines === name)
  for (const [constant, value] of Object.entries(constants)) {
    const line = new RegExp(`^const ${constant} = (.+)`, 'm')
    assert.match(code, line)
    code = code.replace(
      line,
      (_line, given) => `const ${constant} = ${typeof value === 'function' ? value(given) : value}`,
    )
  }
  const module = {}
  const script = transformSync(code, { loader: 'ts', format: 'cjs' }).code
  new Function('module', 'require', 'console', script)(module, load, { warn })
  return module.exports[name]
}
