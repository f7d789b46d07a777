import assert from 'node:assert/strict'
import { cpSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { newApp, typescript } from '../package/app.js'
import { compileIn } from '../package/check-types.js'
import { readExamples } from './examples/read.js'

test('the examples, on the packed package', async (t) => {
  const { app, write, run } = await newApp(t)
  const examples = readExamples().filter(({ needs }) => !needs)
  assert.ok(examples.length > 20)
  cpSync(new URL('examples/scope.ts', import.meta.url), join(app, 'scope.ts'))
  for (const { name, source, isCommonJs } of examples) write(`${name}.${isCommonJs ? 'cjs' : 'ts'}`, source)

  const compile = (options, include) =>
    compileIn(app, typescript, { module: 'nodenext', types: ['node'], ...options }, { include })
  // A recipe may be pasted into a project that has the DOM lib too, and stricter options. Its file may end in .mts.
  const recipes = examples.filter(({ defines, page }) => defines || page.startsWith('docs/recipes'))
  for (const { name, source } of recipes) write(`${name}.mts`, source)
  const strictest = {
    lib: ['es2022', 'dom', 'dom.iterable'],
    noUncheckedIndexedAccess: true,
    checkJs: true,
    declaration: true,
    noEmit: true,
  }
  const output =
    (await compile({ lib: ['es2022'] }, ['*.ts'])) + (await compile(strictest, ['*.mts', '*.cjs']))
  const errors = output.split(/^(?=\S)/m).filter(Boolean)
  const isIn = (name) => (error) => error.startsWith(`${name}.ts(`)

  for (const page of new Set(examples.map(({ page }) => page))) {
    await t.test(`the examples of ${page} compile, and print what they say`, async () => {
      for (const { name, code, prints, isCommonJs } of examples.filter((example) => example.page === page)) {
        assert.deepEqual({ code, errors: errors.filter(isIn(name)) }, { code, errors: [] })
        const printed = await run(process.execPath, `${name}.${isCommonJs ? 'cjs' : 'js'}`)
        if (prints.length) assert.deepEqual({ code, prints: printed.split('\n') }, { code, prints })
      }
    })
  }

  await t.test('the compiler has no other error', () =>
    assert.deepEqual(
      errors.filter((error) => !examples.some(({ name }) => isIn(name)(error))),
      [],
    ),
  )
})

test('each of the five functions to paste has at most 25 lines, and they have at most 100 together', () => {
  const recipes = readExamples().filter(({ page, defines }) => defines && page.startsWith('docs/recipes/'))
  const lengths = recipes.map(({ code }) => code.match(/^.+$/gm).length)
  assert.equal(lengths.length, 5)
  assert.ok(Math.max(...lengths) <= 25 && lengths.reduce((sum, length) => sum + length) <= 100, `${lengths}`)
})
