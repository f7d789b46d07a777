import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { test } from 'node:test'
import { appWith, compile } from './recipes/app.js'

test('an async function around axios, ky or got has the type of the bare call', async (t) => {
  const scope = `
    import axios from 'axios'
    import got from 'got'
    import ky from 'ky'
    import retry from 'steady-retry'
    import { retryTransient } from 'steady-retry/transient'
    ${readFileSync(new URL('../package/types/expect.ts', import.meta.url))};`
  const lines = ["axios.get('x')", "ky('x').json()", "got('x').json()"].flatMap((call) =>
    [
      `retry(async () => ${call})`,
      `retry(async function () { return await ${call} }, { interval: 100 })`,
      `retryTransient(async ({ signal }) => ${call})`,
    ].map(
      (retried) => `{ const bare = await ${call}, given = await ${retried}; exactly<typeof bare>()(given) }`,
    ),
  )
  const calls = { name: 'calls', fragment: lines.join('\n'), uses: [] }
  const app = await appWith(t, ['axios', 'ky', 'got'], [calls], scope)
  assert.equal(await compile(app, ['es2022', 'dom']), '')
})
