import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import { retryFetch } from '../../src/fetch.ts'
import retry from '../../src/index.ts'
import { retrySync } from '../../src/sync.ts'
import { retryTransient } from '../../src/transient.ts'
import { withRetry } from '../../src/wrap.ts'
import { fail, fakeBlocking, onFakeTime } from '../support/time.js'

const entries = {
  retry,
  withRetry: (fn, config) => withRetry(fn, config)(),
  retrySync,
  retryTransient,
  retryFetch: (fetch, config) => retryFetch('http://localhost/', null, { ...config, fetch }),
}

for (const [name, entry] of Object.entries(entries)) {
  /** The waits and then the reason of a call whose second error asks for `asked` ms. */
  async function courseOf(t, asked, config) {
    if (entry === retrySync) fakeBlocking(t.mock)
    const course = []
    function fn() {
      const retryAfterMs = course.length === 1 ? asked : undefined
      throw Object.assign(new Error('busy'), { retryable: true, retryAfterMs })
    }
    const hooks = {
      onRetry: ({ delay }) => course.push(delay),
      onGiveUp: ({ reason }) => course.push(reason),
    }
    await onFakeTime(async () =>
      entry(fn, { retriesMax: 5, interval: 1000, maxBackoff: 2000, jitter: 0, ...config, ...hooks }),
    )
    t.mock.restoreAll()
    return course
  }
  const waited = (ms) => [1000, ms, 2000, 2000, 'retriesMax']
  const refused = [1000, 'maxBackoff']

  describe(`maxRetryAfter in ${name}`, () => {
    test('lets an error ask for more than maxBackoff, up to itself', async (t) => {
      const config = { maxRetryAfter: 300_000 }
      assert.deepEqual(await courseOf(t, 120_000, config), waited(120_000))
      assert.deepEqual(await courseOf(t, 300_000, config), waited(300_000))
      assert.deepEqual(await courseOf(t, 300_001, config), refused)
      assert.deepEqual(await courseOf(t, 1e10, { maxRetryAfter: Infinity }), waited(1e10))
      assert.deepEqual(await courseOf(t, 5000, { maxRetryAfter: '5000' }), waited(5000))
    })

    test('is maxBackoff when it is unset', async (t) => {
      for (const maxRetryAfter of [undefined, null]) {
        assert.deepEqual(await courseOf(t, 2000, { maxRetryAfter }), waited(2000))
        assert.deepEqual(await courseOf(t, 2001, { maxRetryAfter }), refused)
      }
    })

    test('may be below maxBackoff, and never limits a computed wait', async (t) => {
      assert.deepEqual(await courseOf(t, 500, { maxRetryAfter: 500 }), waited(2000))
      assert.deepEqual(await courseOf(t, 501, { maxRetryAfter: 500 }), refused)
      assert.deepEqual(await courseOf(t, 0, { maxRetryAfter: 0 }), waited(2000))
      assert.deepEqual(await courseOf(t, 1, { maxRetryAfter: 0 }), refused)
    })

    test('yields to maxTime', async (t) => {
      const config = { maxRetryAfter: Infinity, maxTime: 60_000 }
      assert.deepEqual(await courseOf(t, 120_000, config), [1000, 'maxTime'])
    })

    test('is refused by name if it is bad, before fn runs', async (t) => {
      const fn = t.mock.fn(fail)
      for (const maxRetryAfter of [-1, NaN, '5s', true])
        await assert.rejects(
          async () => entry(fn, { maxRetryAfter }),
          /^TypeError: maxRetryAfter must be a number >= 0/,
        )
      assert.equal(fn.mock.callCount(), 0)
    })
  })
}
