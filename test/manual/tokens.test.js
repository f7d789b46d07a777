import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import { retryFetch } from '../../src/fetch.ts'
import { answer, closed, endless, serve } from '../support/real.js'
import { fail, onFakeTime, sleep } from '../support/time.js'
import { paste } from './examples/run.js'
import { fetchOk, getJson, httpError, settle, times } from './trouble.js'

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
  test('shares one refresh among 50 calls at each expiry', async (t) => {
    let [generation, hasExpired] = [0, true]
    const api = await serve(t, (request, response) => {
      const isValid = !hasExpired && request.headers.authorization === `${generation}`
      answer(isValid ? 200 : 401, `${generation}`)(request, response)
    })
    const call = withToken('0', async () => {
      await sleep(20)
      hasExpired = false
      return `${++generation}`
    })
    const get = () => call((Authorization) => getJson(api.url, { headers: { Authorization } }))
    for (const expected of [1, 2]) {
      hasExpired = true
      assert.deepEqual([await Promise.all(times(50, get)), generation], [Array(50).fill(expected), expected])
    }
  })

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

  test('starts no refresh for a late 401, even if the token has stayed the same', async (t) => {
    const refresh = t.mock.fn(async () => 'a')
    const call = withToken('a', refresh)
    await onFakeTime(() => Promise.allSettled([call(accepting('never')), call(accepting('never', 100))]))
    assert.equal(refresh.mock.callCount(), 1)
  })

  test('tries only once more, and fetchOk frees both connections', async (t) => {
    const refresh = t.mock.fn(async () => 'b')
    const { url, requests } = await serve(t, endless(401))
    await assert.rejects(
      withToken('a', refresh)(() => fetchOk(url)),
      /HTTP 401/,
    )
    assert.deepEqual([requests.length, refresh.mock.callCount()], [2, 1])
    await Promise.all(requests.map(closed))
  })

  test('repeats nothing for another error, or for the 401 that retryFetch returns', async (t) => {
    const call = withToken('a', () => assert.fail('it refreshed'))
    const fn = t.mock.fn(() => Promise.reject(httpError(503)))
    await assert.rejects(call(fn), { status: 503 })
    const { url } = await serve(t, answer(401))
    const returned = await call(() => retryFetch(url))
    assert.deepEqual([fn.mock.callCount(), returned.status], [1, 401])
  })

  test('shares a refresh that fails, and does not keep it', async (t) => {
    const refresh = t.mock.fn(() => sleep(100).then(fail))
    const call = withToken('a', refresh)
    const { value } = await onFakeTime(() => Promise.all(times(20, () => settle(call(accepting('b'))))))
    const messages = value.map(({ error }) => error.message)
    assert.deepEqual([messages, refresh.mock.callCount()], [Array(20).fill('failed'), 1])
    refresh.mock.mockImplementation(fail)
    await assert.rejects(call(accepting('b')), /failed/)
    refresh.mock.mockImplementation(async () => 'b')
    assert.equal(await call(accepting('b')), 'b')
  })
})
