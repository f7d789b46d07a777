// The manual's recipes for HTTP APIs, on each client that it names.
import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import { format } from 'node:util'
import axios from 'axios'
import got from 'got'
import ky from 'ky'
import { Octokit } from 'octokit'
import OpenAI from 'openai'
import undici from 'undici'
import undici6 from 'undici6'
import { isTransient, retryTransient } from '../../src/transient.ts'
import { paste } from '../manual/examples/run.js'
import { eventually, gaps, settle, times, watchedController } from '../manual/trouble.js'
import { answer, endless, json, reset, serve } from '../support/real.js'
import { returningClients } from './http-clients.js'

const quiet = { debug() {}, info() {}, warn() {}, error() {} }
const octokit = new Octokit({ retry: { enabled: false }, throttle: { enabled: false }, log: quiet })

/** Each gives the JSON, or throws on a failing status. Its own retries are off. */
const throwing = {
  got: (url, options) => got(url, { ...options, retry: { limit: 0 } }).json(),
  ky: (url, options) => ky(url, { ...options, retry: 0 }).json(),
  axios: async (url, options) => (await axios(url, { ...options, proxy: false })).data,
  octokit: async (url, { headers, signal } = {}) =>
    (await octokit.request(url, { headers, request: { signal } })).data,
}

const everyWay = [
  ...Object.entries(throwing).map(([name, send]) => [`${name}, which throws`, send, (data) => data]),
  ...Object.entries(returningClients).map(([name, send]) => [
    `${name}, which returns`,
    send,
    (reply) => reply.json?.() ?? reply.data ?? reply.body,
  ]),
]

describe('withToken', () => {
  for (const [name, send, read] of everyWay) {
    test(`shares one refresh among 30 calls of ${name}`, async (t) => {
      const { url, requests } = await serve(t, (request, response) =>
        (request.headers.authorization === 'new'
          ? json(200, 'ok')
          : json(401, { cancel: 1, on: 2, destroy: 3 }))(request, response),
      )
      const refresh = t.mock.fn(async () => 'new')
      const call = paste('withToken')('old', refresh)
      const get = () => call((authorization) => send(url, { headers: { authorization } })).then(read)
      assert.deepEqual(
        [await Promise.all(times(30, get)), refresh.mock.callCount(), requests.length],
        [Array(30).fill('ok'), 1, 60],
      )
    })

    test(`sends no request twice for a 200 whose data has a status of 401, by ${name}`, async (t) => {
      const data = { status: 401, httpStatus: 401 }
      const { url, requests } = await serve(t, json(200, data))
      const call = paste('withToken')('old', async () => 'new')
      assert.deepEqual([await call(() => send(url)).then(read), requests.length], [data, 1])
    })
  }
})

describe('shareRateLimit', { concurrency: 7 }, () => {
  for (const [name, send, read] of everyWay) {
    for (const [status, headers] of [
      [403, { 'Retry-After': 1 }],
      [429, {}],
    ]) {
      test(`gets 100 of 100 through a limit that refuses with ${status}, by ${name}`, async (t) => {
        const { signal } = watchedController(t)
        const refuse = json(status, { message: 'You have exceeded a secondary rate limit.' }, headers)
        const { url, requests } = await serve(
          t,
          ...Array(10).fill(json(200, 'ok')),
          ...Array(40).fill(refuse),
          json(200, 'ok'),
        )
        const call = paste('shareRateLimit')()
        const results = await Promise.all(times(100, () => call(() => send(url), signal).then(read)))
        assert.deepEqual([results, requests.length], [Array(100).fill('ok'), 140])
      })
    }
  }

  test("does not retry octokit's 403 without Retry-After", async (t) => {
    const { url, requests } = await serve(t, json(403, {}, { 'x-ratelimit-remaining': 0 }))
    await assert.rejects(
      paste('shareRateLimit')()(() => throwing.octokit(url)),
      { status: 403 },
    )
    assert.equal(requests.length, 1)
  })
})

for (const [name, send] of Object.entries(throwing)) {
  describe(`by ${name}`, { concurrency: true }, () => {
    test('retryUntilShutdown logs no credentials', async (t) => {
      const { url } = await serve(t, json(503, {}), json(200, 'ok'))
      const logged = []
      const get = () => send(url, { headers: { authorization: 'Bearer secret' } })
      await paste('retryUntilShutdown', {}, (...values) => logged.push(format(...values)))(
        get,
        new AbortController().signal,
      )
      assert.deepEqual([logged.length, /secret/.test(logged)], [1, false])
    })

    test('retryUntilShutdown waits as long as Retry-After says, and logs each failure', async (t) => {
      const shutdown = watchedController(t)
      const { url, requests } = await serve(
        t,
        json(503, {}, { 'Retry-After': 1 }),
        json(503, {}, { 'Retry-After': 3600 }),
      )
      const [starts, warn] = [[], t.mock.fn()]
      const get = () => send(url, {}, starts.push(performance.now()))
      const call = settle(paste('retryUntilShutdown', {}, warn)(get, shutdown.signal))
      await eventually(() => warn.mock.callCount() === 2)
      shutdown.abort('stop')
      assert.deepEqual([await call, requests.length, gaps(starts)[0] >= 1000], [{ error: 'stop' }, 2, true])
    })

    test('waitForJob outlasts a 503 and a reset, and stops at a cancelled job and at a 404', async (t) => {
      const job = (state) => json(200, { state })
      const { url, requests } = await serve(
        t,
        job('queued'),
        json(503, {}),
        reset,
        job('completed'),
        job('cancelled'),
        json(404, {}),
      )
      const wait = () => paste('waitForJob')((signal) => send(url, { signal }))
      assert.deepEqual(await wait(), { state: 'completed' })
      await assert.rejects(wait, { message: "the job's state is cancelled" })
      await assert.rejects(wait)
      assert.equal(requests.length, 6)
    })

    test('allItems outlasts a 503 and a reset, and yields no page twice from a server that ignores its cursor', async (t) => {
      const page = (items, next) => json(200, { items, next })
      const { url } = await serve(t, page([1], 'b'), json(503, {}), reset, page([2], 'c'))
      const items = []
      await assert.rejects(async () => {
        for await (const item of paste('allItems')((cursor, signal) => send(`${url}${cursor}`, { signal })))
          items.push(item)
      }, /repeated the cursor c/)
      assert.deepEqual(items, [1, 2])
    })
  })
}

test("waitForJob follows a batch of openai's, whose field is called status", async (t) => {
  const batch = (status) => json(200, { id: 'batch', status })
  const { url } = await serve(t, batch('in_progress'), json(500, {}), batch('completed'), batch('expired'))
  const openai = new OpenAI({ baseURL: url, apiKey: 'dummy', maxRetries: 0 })
  const wait = () =>
    paste('waitForJob')(async (signal) => {
      const job = await openai.batches.retrieve('batch', { signal })
      return { ...job, state: job.status }
    })
  assert.equal((await wait()).state, 'completed')
  await assert.rejects(wait, /state is expired/)
})

/** As docs/transient.md says to throw a result of undici's. */
const dumping = (fn) =>
  retryTransient(async () => {
    const result = await fn()
    if (isTransient(result)) throw await result.body.dump().then(() => result)
    return result
  })

for (const [version, { Agent, request }] of [
  [6, undici6],
  [7, undici],
]) {
  for (const [name, status, call] of [
    ['withToken', 401, paste('withToken')('old', async () => 'new')],
    ['shareRateLimit', 429, paste('shareRateLimit')()],
    ['the advice on returned failures', 503, dumping],
  ]) {
    test(`${name} frees the one connection of undici ${version} after a long, a cut or an endless body`, async (t) => {
      const dispatcher = new Agent({ connections: 1 })
      t.after(() => dispatcher.destroy())
      const cut = (_request, response) =>
        response
          .writeHead(status, { 'Content-Length': 100 })
          .write('start', () => setTimeout(() => response.destroy(), 100))
      for (const refusal of [
        answer(status, Buffer.alloc(500_000)),
        cut,
        ...(call === dumping ? [] : [endless(status)]),
      ]) {
        const { url } = await serve(t, refusal, answer(200, 'ok'))
        const { body } = await call(() => request(url, { dispatcher }))
        assert.equal(await body.text(), 'ok')
      }
    })
  }
}

for (const [name, send] of Object.entries(returningClients)) {
  test(`retryUntilShutdown logs only the status of a thrown response of ${name}`, async (t) => {
    const { url } = await serve(t, json(503, {}), json(200, 'ok'))
    const logged = []
    async function get() {
      const result = await send(url, { headers: { authorization: 'Bearer secret' } })
      if (isTransient(result)) throw result
    }
    await paste('retryUntilShutdown', {}, (...values) => logged.push(format(...values)))(
      get,
      new AbortController().signal,
    )
    assert.match(logged.join(), /^retrying: \[object \w+\] 503$/)
  })
}
