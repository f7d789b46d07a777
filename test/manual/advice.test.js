// The manual's recipes, each in the trouble that it is for. test/clients has those for a database.
import assert from 'node:assert/strict'
import fs from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { createBudget } from '../../src/budget.ts'
import { retryFetch } from '../../src/fetch.ts'
import retry, { StopError } from '../../src/index.ts'
import { answer, freePort, reset, serve, serveOn, silence, temporaryFolder } from '../support/real.js'
import { fail } from '../support/time.js'
import { runRecipe } from './examples/run.js'

const post = (url, send = retryFetch) => runRecipe("methods: ['POST']", { retryFetch: send, url })

test('the recipe for a POST retries it after a refusal', async (t) => {
  const port = await freePort()
  let server
  const onRetry = async () => {
    server = await serveOn(t, { port }, [answer(201)])
  }
  const error = await post(`http://127.0.0.1:${port}/`, (url, init, config) =>
    retryFetch(url, init, { ...config, onRetry }),
  )
  assert.deepEqual([error, server.requests.length], [undefined, 1])
})

test('the recipe for a POST sends it once after a timeout, a reset, a 503, or a redirect to a port that refuses', async (t) => {
  const redirect = answer(307, '', { Location: `http://127.0.0.1:${await freePort()}/` })
  for (const handler of [silence, reset, answer(503), redirect]) {
    const { url, requests } = await serve(t, handler)
    await post(url)
    assert.equal(requests.length, 1)
  }
})

test('maxTime rejects with the refusal though the POST has left, and only onGiveUp tells', async (t) => {
  async function refusedThenSlow(recipe) {
    const port = await freePort()
    let server
    const onRetry = async () => {
      server = await serveOn(t, { port }, [silence])
    }
    const send = (url, init, config) =>
      retryFetch(url, init, { ...config, onRetry, interval: 0, maxTime: 1000 })
    const error = await runRecipe(recipe, { retryFetch: send, url: `http://127.0.0.1:${port}/` })
    assert.equal(server.requests.length, 1)
    return error
  }
  const careful = 'may have been placed'
  assert.equal((await refusedThenSlow("methods: ['POST']")).cause.code, 'ECONNREFUSED')
  assert.equal((await refusedThenSlow(careful)).message, `the order ${careful}`)
  const neverLeft = await runRecipe(careful, { retryFetch, url: `http://127.0.0.1:${await freePort()}/` })
  assert.equal(neverLeft.cause.code, 'ECONNREFUSED')
})

test('the recipe for a POST under maxTime warns when refusals use up the time, and keeps the cause', async () => {
  const send = (url, init, config) => retryFetch(url, init, { ...config, interval: 10_000, jitter: 0 })
  const url = `http://127.0.0.1:${await freePort()}/`
  const error = await runRecipe('may have been placed', { retryFetch: send, url })
  assert.deepEqual(
    [error.message, error.cause.cause.code],
    ['the order may have been placed', 'ECONNREFUSED'],
  )
})

test('the recipe for a rename outlasts a refusal, and not a missing file', async (t) => {
  const folder = temporaryFolder(t)
  const refusals = ['EPERM', 'EACCES']
  const rename = t.mock.fn(async (...names) => {
    if (refusals.length) throw Object.assign(new Error('refused'), { code: refusals.shift() })
    await fs.promises.rename(...names.map((name) => join(folder, name)))
  })
  const run = () => runRecipe('EPERM', { retry, fs: { promises: { rename } } })
  fs.writeFileSync(join(folder, 'a.txt'), '')
  assert.deepEqual([await run(), fs.readdirSync(folder), rename.mock.callCount()], [undefined, ['b.txt'], 3])
  assert.deepEqual([(await run()).code, rename.mock.callCount()], ['ENOENT', 4])
})

test('an error with retryable: false stops both an inner and an outer call', async (t) => {
  const fn = t.mock.fn(() => Promise.reject({ retryable: false }))
  await assert.rejects(retry(() => retry(fn)))
  assert.equal(fn.mock.callCount(), 1)
})

test('a retryIf overrides retryable: false, and not a StopError', async (t) => {
  async function callsFor(error) {
    const fn = t.mock.fn(() => Promise.reject(error))
    await retry(fn, { retryIf: () => true, fallback() {} })
    return fn.mock.callCount()
  }
  assert.deepEqual([await callsFor({ retryable: false }), await callsFor(new StopError())], [3, 1])
})

test('an abort from inside fn is no way to stop: the call can resolve', async () => {
  const controller = new AbortController()
  assert.equal(await retry(() => controller.abort() ?? 'resolved', { signal: controller.signal }), 'resolved')
})

test('a mock that gives one Response again and again loses its body', async () => {
  const busy = new Response('busy', { status: 503 })
  const response = await retryFetch('http://localhost/', null, { fetch: async () => busy, interval: 0 })
  await assert.rejects(response.text(), TypeError)
})

test('three nested retries make 27 calls, even under a fresh budget', async (t) => {
  const config = { budget: createBudget() }
  const down = t.mock.fn(fail)
  await assert.rejects(retry(() => retry(() => retry(down, config), config), config))
  assert.equal(down.mock.callCount(), 27)
})
