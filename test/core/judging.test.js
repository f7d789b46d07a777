import assert from 'node:assert/strict'
import { test } from 'node:test'
import { createBudget } from '../../src/budget.ts'
import { retryFetch } from '../../src/fetch.ts'
import retry from '../../src/index.ts'
import { retrySync } from '../../src/sync.ts'
import { withRetry } from '../../src/wrap.ts'
import { fail, fakeBlocking, flaky, hang, onFakeTime, play } from '../support/time.js'

const fallback = ({ reason }) => reason
const failWith = (error) => () => Promise.reject(error)

test('a falsy retryIf gives up as retryable, and costs no token', async (t) => {
  const budget = createBudget()
  const errors = [503, 404]
  const retryIf = t.mock.fn((status) => status >= 500)
  const { value } = await play(() => Promise.reject(errors.shift()), { retryIf, budget, fallback })
  assert.deepEqual([value, budget.tokens], ['retryable', 99])
  assert.deepEqual(
    retryIf.mock.calls.map((call) => call.arguments),
    [[503], [404]],
  )
})

test('retryIf replaces the reading of retryable', async () => {
  const unreadable = Object.defineProperty({}, 'retryable', { get: fail })
  for (const error of [{ retryable: false }, unreadable])
    assert.equal((await play(failWith(error), { retryIf: () => true, fallback })).value, 'retriesMax')
  assert.equal((await play(failWith({ retryable: true }), { retryIf() {}, fallback })).value, 'retryable')
})

test("retryIf is not asked about this call's own attemptTimeout or until", async () => {
  const config = { retryIf: fail, fallback }
  assert.equal((await play(hang, { ...config, attemptTimeout: 10 })).value, 'retriesMax')
  assert.equal((await play(() => 1, { ...config, until: () => false })).value, 'retriesMax')
})

test("retryIf is asked about an inner call's attemptTimeout or until, and about what args or until throws", async () => {
  const config = { retryIf: () => false, attemptTimeout: 100, until: () => true, fallback }
  const outcomes = [
    await play(() => retry(hang, { attemptTimeout: 10 }), config),
    await play(() => retry(() => 1, { until: () => false }), config),
    await play(() => 1, { ...config, until: fail }),
    await play(() => 1, config, fail),
  ]
  for (const { value } of outcomes) assert.equal(value, 'retryable')
})

test('retryAfter gives the least wait, and retryAfterMs counts unless it gives a number >= 0', async () => {
  const run = (answer) =>
    play(failWith({ retryAfterMs: 120 }), { interval: 100, retryAfter: () => answer, fallback })
  assert.deepEqual((await run(150)).waits, [150, 200])
  assert.deepEqual((await run(0)).waits, [100, 200])
  for (const answer of [undefined, null, NaN, -1, '150'])
    assert.deepEqual((await run(answer)).waits, [120, 200])
  for (const answer of [30_001, Infinity]) assert.equal((await run(answer)).value, 'maxBackoff')
})

test('a throw in retryIf or retryAfter ends the call with it, and a promise with a TypeError', async () => {
  for (const name of ['retryIf', 'retryAfter']) {
    assert.equal((await play(flaky(1), { [name]: fail, fallback })).error.message, 'failed')
    const { error, starts } = await play(flaky(1), { [name]: async () => 1, fallback })
    assert.match(`${error}`, new RegExp(`^TypeError: ${name} result must be synchronous`))
    assert.deepEqual([error.cause.message, starts], ['failure 1', [0]])
  }
})

test('retrySync, withRetry and retryFetch take retryIf and retryAfter', async (t) => {
  const waits = []
  const config = {
    jitter: 0,
    interval: 0,
    retryIf: () => waits.length % 2 === 0,
    retryAfter: () => 70,
    onRetry: ({ delay }) => waits.push(delay),
    fallback: ({ reason }) => waits.push(reason),
  }
  const fetch = async () => new Response(null, { status: 503 })
  await onFakeTime(() => withRetry(fail, config)())
  await onFakeTime(() => retryFetch('http://localhost/', null, { ...config, fetch }))
  fakeBlocking(t.mock)
  retrySync(fail, config)
  assert.deepEqual(waits, [70, 'retryable', 70, 'retryable', 70, 'retryable'])
})
