import assert from 'node:assert/strict'
import { cpSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { newApp, typescript } from '../package/app.js'
import { compileIn } from '../package/check-types.js'
import { readExamples } from './examples/read.js'

/** waitForJob takes any kind of string as a state, and gives the job's other fields. */
const JOB_TYPES = `
  import { waitForJob } from './wait-for-job.js'
  enum State { Queued = 'queued', Done = 'done' }
  declare const jobIn: <S>() => Promise<{ state: S; id: number }>
  export const ids = async (): Promise<number[]> => [
    (await waitForJob(jobIn<string>)).id,
    (await waitForJob(jobIn<State>)).id,
    (await waitForJob(jobIn<'queued' | 'completed' | 'expired'>)).id,
  ]`

test('the examples, on the packed package', async (t) => {
  const { app, write, run } = await newApp(t)
  const examples = readExamples().filter(({ needs }) => !needs)
  assert.ok(examples.length > 20)
  cpSync(new URL('examples/scope.ts', import.meta.url), join(app, 'scope.ts'))
  for (const { name, source, isCommonJs } of examples) write(`${name}.${isCommonJs ? 'cjs' : 'ts'}`, source)

  write('job-types.ts', JOB_TYPES)

  const compile = (options, include) =>
    compileIn(app, typescript, { module: 'nodenext', types: ['node'], ...options }, { include })
  // A recipe may be pasted into a project that has the DOM lib too, and stricter options. Its file may end in .mts.
  const recipes = examples.filter(({ defines }) => defines)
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
