// The manual's recipes, each in the trouble that it is for. test/clients has those for a database.
import assert from 'node:assert/strict'
import fs from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { pathToFileURL } from 'node:url'
import { gzipSync } from 'node:zlib'
import { createBudget } from '../../src/budget.ts'
import { retryFetch } from '../../src/fetch.ts'
import retry, { StopError } from '../../src/index.ts'
import { retryTransient } from '../../src/transient.ts'
import {
  answer,
  closed,
  endless,
  freePort,
  reset,
  serve,
  serveOn,
  silence,
  temporaryFolder,
} from '../support/real.js'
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

test("an outer retryTransient retries a StopError's transient cause, unless the error has retryable: false", async (t) => {
  const cause = { code: 'ECONNRESET' }
  const marked = Object.assign(new Error('it may have been paid', { cause }), { retryable: false })
  for (const [stop, calls] of [
    [new StopError('it may have been paid', { cause }), 3],
    [new StopError(marked), 1],
  ]) {
    const fn = t.mock.fn(() => Promise.reject(stop))
    await assert.rejects(
      retryTransient(() => retry(fn), { interval: 0 }),
      { cause },
    )
    assert.equal(fn.mock.callCount(), calls)
  }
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

test('the default cap of retryTransient and retryFetch holds for a strategy function, and that of retry does not', async () => {
  const delays = []
  const config = { strategy: () => 90_000, jitter: 0, retryIf: () => true, fallback() {} }
  config.onAttemptFail = ({ delay }) => !delays.push(delay)
  await retry(fail, config)
  await retryTransient(fail, config)
  await retryFetch('http://localhost/', null, { ...config, fetch: fail })
  assert.deepEqual(delays, [90_000, 60_000, 60_000])
})

test('readBody retries a cut body only if fetch sees the cut', async (t) => {
  const raw = (text) => (request) => request.socket.end(`HTTP/1.1 200 OK\r\n${text}`)
  const gzip = gzipSync(`${Array.from({ length: 9999 }, (_, n) => n)}`)
  const cuts = {
    'a length': raw('Content-Length: 100\r\n\r\nstart'),
    'no length': raw('\r\nstart'),
    chunks: raw('Connection: close\r\nTransfer-Encoding: chunked\r\n\r\n5\r\nstart\r\n'),
    gzip: answer(200, gzip.subarray(0, gzip.length / 2), { 'Content-Encoding': 'gzip' }),
  }
  const unseen = []
  for (const [name, cut] of Object.entries(cuts)) {
    const { url } = await serve(t, cut, cut, answer(200, 'whole'))
    const isSeen = await (await fetch(url)).text().then(() => false, Boolean)
    const text = await (await retryFetch(url, null, { readBody: true, interval: 0 })).text()
    assert.equal(text === 'whole', isSeen, name)
    if (!isSeen) unseen.push(name)
  }
  t.diagnostic(`fetch did not see: ${unseen}`)
  assert.ok(unseen.includes('no length') && !unseen.includes('a length'))
})

test('a response that a fetch of your own throws inside a StopError is yours to read, and to release', async (t) => {
  const { url, requests } = await serve(t, endless(404))
  async function own(input, init) {
    throw new StopError(await fetch(input, init))
  }
  const response = await retryFetch(url, null, { fetch: own }).then(assert.fail, (thrown) => thrown)
  const reader = response.body.getReader()
  for (let chunk = 0; chunk < 3; chunk++) assert.equal((await reader.read()).done, false)
  await reader.cancel()
  await closed(requests[0])
})

test("the example's statuses retry a 409 and a 503, where [409] alone retries no 503", async (t) => {
  const { url, requests } = await serve(t, answer(409), answer(503), answer(200), answer(503))
  await runRecipe('statuses: [408, 409', { retryFetch, url, console: { log() {} } })
  assert.equal(requests.length, 3)
  await retryFetch(url, null, { statuses: [409] })
  await retryFetch(url, null, { methods: ['POST'] })
  assert.equal(requests.length, 5)
})

test('a failed POST spends a budget, though it is never retried', async (t) => {
  const budget = createBudget()
  const { url, requests } = await serve(t, answer(503))
  await retryFetch(url, { method: 'POST' }, { budget })
  assert.deepEqual([requests.length, budget.tokens], [1, 99])
})

test('a DELETE whose reply is lost resolves with the 404 of its retry', async (t) => {
  const { url } = await serve(t, reset, answer(404))
  assert.equal((await retryFetch(url, { method: 'DELETE' }, { interval: 0 })).status, 404)
})

test('retryFetch retries ENOTFOUND and retryTransient does not, and both retry EAI_AGAIN', async (t) => {
  async function attemptsFor(code) {
    const [fetch, fn] = [1, 2].map(() =>
      t.mock.fn(() => Promise.reject(new TypeError('fetch failed', { cause: { code } }))),
    )
    await assert.rejects(retryFetch('http://localhost/', null, { fetch, interval: 0 }))
    await assert.rejects(retryTransient(fn, { interval: 0 }))
    return [fetch.mock.callCount(), fn.mock.callCount()]
  }
  assert.deepEqual(
    [await attemptsFor('ENOTFOUND'), await attemptsFor('EAI_AGAIN')],
    [
      [3, 1],
      [3, 3],
    ],
  )
})

test('an import() that has failed gives the same error on each attempt', async (t) => {
  const file = join(temporaryFolder(t), 'flaky.mjs')
  fs.writeFileSync(file, "throw new Error('down')")
  const onRetry = () => fs.writeFileSync(file, '')
  const errors = await retry(() => import(pathToFileURL(file)), { onRetry, fallback: (info) => info.errors })
  assert.deepEqual(errors.map(String), Array(3).fill('Error: down'))
})
