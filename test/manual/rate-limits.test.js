import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import undici from 'undici'
import { retryFetch } from '../../src/fetch.ts'
import { statusOf } from '../../src/transient.ts'
import { answer, closed, endless, reset, serve } from '../support/real.js'
import { abortAfter, hang, onFakeTime, sleep } from '../support/time.js'
import { paste, runRecipe } from './examples/run.js'
import { gaps, httpError, settle, times, watchedController } from './trouble.js'

const shareRateLimit = paste('shareRateLimit')
const refusal = (seconds) => httpError(429, { headers: { 'Retry-After': `${seconds}` } })

/** Allows 5 requests in each window of `ms`. Gives 0 for one that is allowed, and otherwise the ms that are left. */
function limiter(ms) {
  let [opened, count] = [-Infinity, 0]
  return () => {
    const now = performance.now()
    if (now >= opened + ms) [opened, count] = [now, 0]
    return ++count <= 5 ? 0 : opened + ms - now
  }
}

/** Makes 100 calls, 20 at a time, and gives their results. */
async function hundredCalls(send) {
  const results = []
  let started = 0
  const work = async () => {
    while (started++ < 100) results.push(await send())
  }
  await Promise.all(times(20, work))
  return results
}

describe('shareRateLimit', () => {
  test('gets 100 of 100 through a limit of 5 a second, where retryFetch alone does not', async () => {
    async function successes(call, config) {
      const ask = limiter(1000)
      async function fetch() {
        await sleep(5)
        return ask() ? { status: 429, headers: { 'Retry-After': '1' } } : { status: 200 }
      }
      const send = () => call(() => retryFetch('http://localhost/', null, { fetch, ...config }))
      const { value, timersLeft } = await onFakeTime(() => hundredCalls(send))
      assert.equal(timersLeft, 0)
      return value.filter(({ status }) => status === 200).length
    }
    const call = shareRateLimit()
    const throwing = (fn) =>
      call(() => fn().then((reply) => (reply.status === 429 ? Promise.reject(reply) : reply)))
    assert.equal(await successes(throwing, { statuses: [] }), 100)
    assert.ok((await successes((fn) => fn())) < 100)
  })

  test('gets 100 of 100 through a real server, on one signal', async (t) => {
    const { signal } = watchedController(t)
    const ask = limiter(100)
    const { url } = await serve(t, (request, response) => {
      const left = ask()
      answer(left ? 429 : 200, 'ok', left ? { 'retry-after-ms': Math.ceil(left) } : {})(request, response)
    })
    const call = shareRateLimit()
    const send = async () => (await call(() => retryFetch(url, null, { statuses: [503] }), signal)).text()
    assert.deepEqual(await hundredCalls(send), Array(100).fill('ok'))
  })

  test('pauses new calls too, for the longest time asked, even above a minute', async (t) => {
    t.mock.method(Math, 'random', () => 0)
    const call = shareRateLimit()
    function refusedOnce(ms, seconds) {
      const errors = [refusal(seconds)]
      return call(() =>
        errors.length ? sleep(ms).then(() => Promise.reject(errors.pop())) : performance.now(),
      )
    }
    const { value } = await onFakeTime(() =>
      Promise.all([
        refusedOnce(10, 5),
        refusedOnce(20, 90),
        refusedOnce(30, 1),
        sleep(100).then(() => call(() => performance.now())),
        sleep(100).then(() => shareRateLimit()(() => performance.now())),
      ]),
    )
    assert.deepEqual(value, [90_021, 90_021, 90_021, 90_021, 100])
  })

  test('gives up on a 429 that never ends within ten minutes, at a request a second if the server says so', async (t) => {
    const fn = t.mock.fn(() => Promise.reject(refusal(1)))
    const { error, at, timersLeft } = await onFakeTime(() => shareRateLimit()(fn))
    assert.deepEqual([error.status, Math.ceil(at / 10_000), timersLeft], [429, 60, 0])
    assert.ok(fn.mock.callCount() <= 600)
  })

  test('doubles the pause up to a minute while no wait is named, once for all the calls that are refused together', async (t) => {
    t.mock.method(Math, 'random', () => 0)
    for (const error of [httpError(429), refusal(0), refusal('soon')]) {
      const starts = new Set()
      const fn = () => sleep(0, starts.add(performance.now())).then(() => Promise.reject(error))
      const call = shareRateLimit()
      const { value, at } = await onFakeTime(() => Promise.all(times(20, () => settle(call(fn)))))
      const pauses = gaps([...starts]).map((ms) => Math.floor(ms / 1000))
      assert.deepEqual(
        [pauses, value],
        [[1, 2, 4, 8, 16, 32, ...Array(8).fill(60)], Array(20).fill({ error })],
      )
      assert.ok(at < 600_000)
    }
  })

  test('outlasts a ban that each request renews, and then starts again at a pause of a second', async (t) => {
    t.mock.method(Math, 'random', () => 0)
    let bannedUntil = 5000
    function send() {
      if (performance.now() >= bannedUntil) return Math.floor(performance.now() / 1000)
      bannedUntil = performance.now() + 5000
      throw httpError(429)
    }
    const call = shareRateLimit()
    const refusals = [httpError(429)]
    const refusedOnce = () => (refusals.length ? Promise.reject(refusals.pop()) : send())
    assert.deepEqual(
      (await onFakeTime(async () => [await call(send), await call(refusedOnce)])).value,
      [15, 16],
    )
  })

  test('returns data that only has a status of 429', async () => {
    assert.deepEqual(await shareRateLimit()(async () => ({ status: 429 })), { status: 429 })
  })

  test('rejects at once, and sends nothing, during a pause that is too long to wait for', async (t) => {
    const call = shareRateLimit()
    const fn = t.mock.fn(() => Promise.reject(refusal(86_400)))
    const { value, at } = await onFakeTime(async () => [await settle(call(fn)), await settle(call(fn))])
    assert.deepEqual([value.map(({ error }) => error.status), at, fn.mock.callCount()], [[429, 429], 0, 1])
  })

  test('neither retries nor pauses for a 503, a plain 403 or a spent quota', async (t) => {
    const call = shareRateLimit()
    for (const error of [
      httpError(503, { retryAfterMs: 5000 }),
      httpError(403),
      httpError(429, { code: 'insufficient_quota' }),
    ]) {
      const fn = t.mock.fn(() => Promise.reject(error))
      const { value, at } = await onFakeTime(async () => [await settle(call(fn)), await call(() => 'ok')])
      assert.deepEqual([value, at, fn.mock.callCount()], [[{ error }, 'ok'], 0, 1])
    }
  })

  test('ends a call at an abort, before it, in a request or in a pause', async () => {
    for (const [fn, ms] of [
      [hang, 0],
      [hang, 500],
      [() => Promise.reject(refusal(5)), 500],
    ]) {
      const outcome = await onFakeTime(() =>
        shareRateLimit()(fn, ms ? abortAfter(ms) : AbortSignal.abort('stop')),
      )
      assert.deepEqual(outcome, { error: 'stop', at: ms, timersLeft: 0 })
    }
  })

  test("retries a 429 of the global fetch or of undici's, and closes its body", async (t) => {
    for (const send of [fetch, undici.fetch]) {
      const { url, requests } = await serve(t, endless(429), answer(200, 'ok'))
      const call = shareRateLimit()
      assert.equal(await (await call(() => send(url))).text(), 'ok')
      await closed(requests[0])
    }
  })
})

test('the recipe for a rate-limit header reads it only on a 429 without Retry-After', async (t) => {
  async function waitAfter(handler) {
    const { url } = await serve(t, handler)
    let seen
    const onAttemptFail = ({ delay }) => {
      seen = delay
    }
    const send = (url, init, config) => retryFetch(url, init, { ...config, jitter: 0, onAttemptFail })
    await runRecipe('RateLimit-Reset', { retryFetch: send, statusOf, url, console: { log() {} } })
    return seen
  }
  for (const [handler, wait] of [
    [answer(429, '', { 'RateLimit-Reset': 7 }), 7000],
    [answer(503, '', { 'RateLimit-Reset': 900 }), 250],
    [answer(429, '', { 'RateLimit-Reset': 0, 'Retry-After': 3 }), 3000],
    [answer(429, '', { 'RateLimit-Reset': 'soon' }), 250],
    [answer(429), 250],
    [reset, 250],
  ])
    assert.equal(await waitAfter(handler), wait)
})

test('the recipe for a rate-limit header resolves with the 429 if the wait is above a minute', async (t) => {
  const { url, requests } = await serve(t, answer(429, '', { 'RateLimit-Reset': 900 }))
  const log = t.mock.fn()
  await runRecipe('RateLimit-Reset', { retryFetch, statusOf, url, console: { log } })
  assert.deepEqual([log.mock.calls[0].arguments, requests.length], [[429], 1])
})
