// The two tables whose libraries are not on npm. test/migrating runs the others beside the real packages.
import assert from 'node:assert/strict'
import { EventEmitter } from 'node:events'
import { abortAfter, fail, fakeBlocking, flaky, hang, onFakeTime, play, waitsOf } from '../support/time.js'
import { table } from './tables.js'

const argumentsOf = (mock) => mock.mock.calls.map((call) => call.arguments)
const down = () => Promise.reject('down')

/** Checks the waits of a row's config, with `more` options beneath it. */
const waits = (expected, variables, more) => async (here) =>
  assert.deepEqual(await waitsOf({ retriesMax: expected.length + 1, ...more, ...here(variables) }), expected)

const calls = (expected, variables) => async (here) =>
  assert.equal((await play(fail, here(variables))).starts.length, expected)

/** Checks that a row's config retries `retried` and stops at `final`. */
const stopsAt = (retried, final, variables) => async (here) => {
  const errors = [retried, final]
  const { error, starts } = await play(() => Promise.reject(errors.shift()), here(variables))
  assert.deepEqual([error, starts.length], [final, 2])
}

async function aborts(here) {
  const { error, at } = await play(fail, () => ({
    interval: 100,
    ...here({ controller: { signal: abortAfter(50) } }),
  }))
  assert.deepEqual([error, at], ['stop', 50])
}

table('retry-js', {
  async timeout(here) {
    assert.deepEqual((await play(hang, here({ timeout: 50 }))).starts, [0, 50, 100])
  },
  max_tries: calls(4, { max_tries: 4 }),
  'A constant wait': waits([10, 10], { interval: 10 }),
  'Fibonacci waits': waits([10, 20, 30, 50], { interval: 10 }),
  'Custom waits': waits([5, 1, 9], { waitAfter: (n) => [5, 1, 9][n] }),
  async 'success() and failure() by hand'(here) {
    let tries = 0
    assert.equal(
      await here({ work: (success, failure) => setImmediate(++tries < 3 ? failure : success, tries) }),
      3,
    )
  },
  async 'Several success and failure callbacks'(here) {
    const seen = []
    const [a, b, c, d] = [...'abcd'].map((name) => (value) => seen.push(`${name} ${value}`))
    for (const fn of [flaky(1), down]) await play(fn, here({ successes: [a, b], failures: [c, d] }))
    assert.deepEqual(seen, ['a ok', 'b ok', 'c down', 'd down'])
  },
  'stop()': aborts,
})

table('attemptify', {
  execute(here, t) {
    const { waits } = fakeBlocking(t.mock)
    assert.deepEqual([here({ fn: flaky(2), policy: { interval: 10 } }), waits], ['ok', [10, 20]])
  },
  async executeAsync(here) {
    const { value, at } = await onFakeTime(() => here({ fn: flaky(2), policy: { interval: 10 } }))
    assert.deepEqual([value, at], ['ok', 30])
  },
  async 'A constant policy'(here) {
    const policy = here({ interval: 10, retriesMax: 4 })
    assert.deepEqual(
      [await waitsOf(policy), await waitsOf(policy)],
      [
        [10, 10, 10],
        [10, 10, 10],
      ],
    )
  },
  'An exponential policy': waits([10, 50, 250], { interval: 10, factor: 5, retriesMax: 4 }),
  'seconds, minutes': waits([2000, 4000, 8000, 16_000], {}, { retriesMax: 9 }),
  async 'Debug logging'(here, t) {
    const debug = t.mock.fn()
    await play(down, { retriesMax: 2, interval: 10, ...here({ console: { debug } }) })
    assert.deepEqual(argumentsOf(debug), [['retrying', 0, 10, 'down']])
  },
  async Listeners(here) {
    const events = new EventEmitter()
    const seen = []
    for (const name of ['retry', 'success', 'giveUp'])
      events.on(name, ({ currentRetry }) => seen.push(`${name} ${currentRetry}`))
    for (const fn of [flaky(1), fail]) await play(fn, here({ events }))
    assert.deepEqual(seen, ['retry 0', 'success 1', 'retry 0', 'retry 1', 'giveUp 2'])
  },
  'notRetryOn(ErrorClass)': stopsAt(new Error('down'), new RangeError('final'), { ErrorClass: RangeError }),
  async executeOrElse(here) {
    assert.equal((await play(fail, here({ otherwise: async () => 'other' }))).value, 'other')
  },
  async executeOrDefault(here) {
    assert.equal((await play(fail, here({ defaultValue: 0 }))).value, 0)
  },
})
