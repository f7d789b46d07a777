// An option of retryFetch in `init`.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import { retryFetch } from '../../src/fetch.ts'

const url = 'http://localhost/'
const refusal = (name) => ({
  name: 'TypeError',
  message: `${name} is not allowed in the second argument of retryFetch. It belongs in the third: retryFetch(url, init, { ${name} })`,
})

test('an option in init is refused by name each time, before fetch or a hook runs', async (t) => {
  const fetch = t.mock.method(globalThis, 'fetch', async () => new Response())
  const fallback = t.mock.fn()
  const limits = ['retriesMax', 'attemptTimeout', 'maxTime', 'maxBackoff', 'maxRetryAfter']
  for (const name of [...limits, 'retryIf', 'onAttemptFail', 'onGiveUp', 'statuses', 'readBody']) {
    await assert.rejects(retryFetch(url, { [name]: 0 }), refusal(name))
    await assert.rejects(retryFetch(new Request(url), { [name]: 5 }, { fallback }), refusal(name))
  }
  assert.deepEqual([fetch.mock.callCount(), fallback.mock.callCount()], [0, 0])
})

test("a wrapper's own options in init are accepted, as is one that is unset or is in the config too", async (t) => {
  const fetch = t.mock.method(globalThis, 'fetch', async () => new Response())
  await retryFetch(url, { onRetry() {}, onSuccess() {}, retry: 2, timeout: 5, interval: 5, fetch, next: {} })
  await retryFetch(url, { attemptTimeout: undefined, maxTime: null })
  await retryFetch(url, { retriesMax: '5', maxTime: '' }, { retriesMax: '5', maxTime: '' })
  assert.equal(fetch.mock.callCount(), 3)
})
