import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import nodeFetch from 'node-fetch'
import { retryFetch } from '../../src/fetch.ts'
import { StopError } from '../../src/index.ts'
import { answer, closed, endless, serve } from '../support/real.js'
import { abortAfter, hang, onFakeTime, sleep } from '../support/time.js'
import { paste } from './examples/run.js'
import { getJson, httpError, settle, times, watchedController } from './trouble.js'

const withToken = paste('withToken')

/** Accepts only the token `valid`, and answers after `ms`. */
const accepting =
  (valid, ms = 0) =>
  async (token) => {
    await sleep(ms)
    if (token !== valid) throw httpError(401)
    return token
  }

describe('withToken', () => {
  const bearer = (token) => ({ headers: { Authorization: token } })
  for (const [kind, send] of Object.entries({
    'a client that throws': (url, call) => call((token) => getJson(url, bearer(token))),
    'node-fetch': async (url, call) => (await call((token) => nodeFetch(url, bearer(token)))).json(),
    retryFetch: async (url, call) => (await call((token) => retryFetch(url, bearer(token)))).json(),
  })) {
    test(`shares one refresh among 30 calls of ${kind}, through a 503, at each expiry`, async (t) => {
      const { signal } = watchedController(t)
      let [generation, hasExpired] = [0, true]
      // A refresh token works once.
      const auth = await serve(t, answer(503), (request, response) => {
        if (request.url !== `/${generation}`) return answer(400)(request, response)
        hasExpired = false
        response.end(`${++generation}`)
      })
      const api = await serve(t, (request, response) => {
        const isValid = !hasExpired && request.headers.authorization === `${generation}`
        answer(isValid ? 200 : 401, `${generation}`)(request, response)
      })
      let stored = 0
      const call = withToken('0', async (signal) => {
        stored = await getJson(`${auth.url}${stored}`, { signal })
        return `${stored}`
      })
      for (const expected of [1, 2]) {
        hasExpired = true
        const results = await Promise.all(times(30, () => send(api.url, (fn) => call(fn, signal))))
        assert.deepEqual([results, auth.requests.length], [Array(30).fill(expected), expected + 1])
      }
    })
  }

  test('starts no refresh for a late 401, and joins one that is running for the newer token', async () => {
    const tokens = ['b', 'c']
    const call = withToken('a', () => sleep(100, tokens.shift()))
    const { value } = await onFakeTime(() =>
      Promise.all([
        call(accepting('b')),
        call(accepting('b', 150)),
        sleep(200).then(() => call(accepting('c'))),
        call(accepting('c', 250)),
      ]),
    )
    assert.deepEqual([value, tokens], [['b', 'b', 'c', 'c'], []])
  })

  test('tries only once more, gives the second 401 as it came, and closes the first', async (t) => {
    const refresh = t.mock.fn(async () => `token ${refresh.mock.callCount()}`)
    const call = withToken('a', refresh)
    const { url, requests } = await serve(t, endless(401), answer(401, 'no'))
    const response = await call(() => fetch(url))
    assert.deepEqual([response.status, await response.text(), requests.length], [401, 'no', 2])
    await closed(requests[0])
    await assert.rejects(call(accepting('never')), { status: 401 })
    assert.equal(refresh.mock.callCount(), 2)
  })

  test('repeats nothing for another error, or for data that has a status of 401', async (t) => {
    const call = withToken('a', () => assert.fail('it refreshed'))
    const fn = t.mock.fn(() => Promise.reject(httpError(503)))
    await assert.rejects(call(fn), { status: 503 })
    assert.deepEqual([fn.mock.callCount(), await call(async () => ({ status: 401 }))], [1, { status: 401 }])
  })

  test("closes the body of node-fetch's 401", async (t) => {
    const { url, requests } = await serve(t, endless(401), answer(200, 'ok'))
    assert.equal(await (await withToken('a', async () => 'b')(() => nodeFetch(url))).text(), 'ok')
    await closed(requests[0])
  })

  test('ends at a StopError, even one that wraps a 401', async (t) => {
    const renamed = Object.assign(new StopError(httpError(401)), { name: 'Fatal' })
    const ofAnotherCopy = Object.setPrototypeOf(new StopError(httpError(401)), Error.prototype)
    for (const stop of [renamed, ofAnotherCopy]) {
      const fn = t.mock.fn(() => Promise.reject(stop))
      await assert.rejects(withToken('a', async () => 'b')(fn), { status: 401 })
      assert.equal(fn.mock.callCount(), 1)
    }
  })

  test('shares a refresh that fails, also with a late 401, and lets a later call start another', async (t) => {
    for (const [status, attempts] of [
      [400, 1],
      [503, 3],
    ]) {
      const refresh = t.mock.fn(() => Promise.reject(httpError(status)))
      const call = withToken('a', refresh)
      const { value, timersLeft } = await onFakeTime(() =>
        Promise.all([0, 0, 5000].map((ms) => settle(call(accepting('b', ms))))),
      )
      const statuses = value.map(({ error }) => error.status)
      assert.deepEqual([statuses, refresh.mock.callCount(), timersLeft], [Array(3).fill(status), attempts, 0])
      refresh.mock.mockImplementation(async () => 'b')
      assert.equal(await call(accepting('b')), 'b')
    }
  })

  test('gives up a refresh that hangs, keeps its token if that comes later, and can refresh it in turn', async () => {
    const refreshes = [() => sleep(40_000, 'b'), async () => 'c']
    const call = withToken('a', () => refreshes.shift()())
    const { error, at } = await onFakeTime(() => call(accepting('b')))
    assert.deepEqual([error.code, at], ['ERR_MAX_TIME', 30_000])
    assert.deepEqual([await call(accepting('b')), await call(accepting('c'))], ['b', 'c'])
  })

  test('ends one call at an abort in each stage, and the refresh goes on for the others', async () => {
    const call = withToken('a', () => sleep(1000, 'b'))
    const ending = (promise) => settle(promise).then((outcome) => ({ ...outcome, at: performance.now() }))
    const { value } = await onFakeTime(() =>
      Promise.all(
        [
          call(hang, AbortSignal.abort('stop')),
          ...[50, 500, 1150].map((ms) => call(accepting('b', 100), abortAfter(ms))),
          call(accepting('b', 100)),
        ].map(ending),
      ),
    )
    assert.deepEqual(value, [
      ...[0, 50, 500, 1150].map((at) => ({ error: 'stop', at })),
      { value: 'b', at: 1200 },
    ])
  })
})
