import assert from 'node:assert/strict'
import { EventEmitter } from 'node:events'
import util from 'node:util'
import { table } from './support/migration.js'
import {
  abortAfter,
  fail,
  fakeBlocking,
  flaky,
  hang,
  onFakeTime,
  play,
  sleep,
  waitsOf,
} from './support/time.js'

const argumentsOf = (mock) => mock.mock.calls.map((call) => call.arguments)
const down = () => Promise.reject('down')

/** A callback function that fails once, and then delivers its arguments. */
function flakyCallback() {
  let calls = 0
  return (...args) => (calls++ ? args.pop()(null, ...args) : args.pop()('down'))
}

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

table('p-retry', {
  'The defaults': waits(
    Array.from({ length: 10 }, (_, n) => 1000 * 2 ** n),
    {},
    { retriesMax: 1 },
  ),
  retries: calls(6, { retries: 5 }),
  'minTimeout, maxTimeout, factor': waits([10, 30, 50], { minTimeout: 10, maxTimeout: 50, factor: 3 }),
  randomize(here, t) {
    t.mock.method(Math, 'random', () => 0.5)
    return waits([15, 30, 50], { maxTimeout: 50 }, { interval: 10 })(here)
  },
  maxRetryTime: waits([10, 20], { maxRetryTime: 50 }, { interval: 10, retriesMax: 9 }),
  async 'fn(attemptNumber)'(here, t) {
    const fn = t.mock.fn(flaky(2))
    await here({ fn })
    assert.deepEqual(argumentsOf(fn), [[1], [2], [3]])
  },
  async onFailedAttempt(here) {
    const messages = []
    await play(flaky(3), here({ report: ({ error }) => messages.push(error.message) }))
    assert.deepEqual(messages, ['failure 1', 'failure 2', 'failure 3'])
  },
  shouldRetry: stopsAt(503, 404, { shouldRetry: async (status) => status >= 500 }),
  async shouldConsumeRetry(here) {
    const errors = [429, 500, 429, 429, 501, 502]
    const { error } = await play(
      () => Promise.reject(errors.shift()),
      here({ isFree: (status) => status === 429, retriesLeft: 1 }),
    )
    assert.equal(error, 501)
  },
  'throw new AbortError(error)': (here) => stopsAt('down', here({ error: new Error('final') }))(() => ({})),
  'A TypeError is not retried': stopsAt(new Error('down'), new TypeError('bug')),
  async 'signal, unref'(here) {
    assert.equal((await play(hang, () => here({ signal: abortAfter(50), unref: true }))).at, 50)
  },
  async 'makeRetriable(fn, options)'(here) {
    const next = flaky(4)
    assert.equal(await here({ fn: (suffix) => next() + suffix, config: { retriesMax: 5 } })('!'), 'ok!')
  },
})

table('@webinmove/nyuma', {
  'exponential({ initialDelay, factor })': waits([10, 30, 90], { initialDelay: 10, factor: 3 }),
  'fibonacci({ initialDelay })': waits([10, 10, 20, 30, 50], { initialDelay: 10 }),
  async maxDelay(here) {
    await waits([20_000, 25_000], { maxDelay: 25_000 }, { interval: 20_000 })(here)
    await waits([20_000, 40_000], { maxDelay: undefined }, { interval: 20_000 })(here)
  },
  async maxRetries(here) {
    await calls(1, { maxRetries: 0 })(here)
    assert.equal((await play(flaky(50), here({ maxRetries: undefined }))).value, 'ok')
  },
  async 'maxTime, maxTimeError'(here) {
    const { error, at } = await play(hang, here({ maxTime: 50, maxTimeError: 'too slow' }))
    assert.deepEqual([error.message, at], ['too slow', 50])
  },
  async 'retryHook(hook)'(here) {
    const seen = []
    const hook = ({ error, retryCount, lastDelay, duration }) =>
      seen.push([error, retryCount, lastDelay, duration])
    await play(down, { interval: 10, ...here({ hook }) })
    assert.deepEqual(seen, [
      ['down', 0, 0, 0],
      ['down', 1, 10, 10],
    ])
  },
  async 'failHook(hook)'(here) {
    const seen = []
    const hook = ({ reason, retryCount, lastDelay, duration }) =>
      seen.push([reason, retryCount, lastDelay, duration])
    for (const fn of [fail, hang]) await play(fn, { interval: 10, maxTime: 50, ...here({ hook }) })
    assert.deepEqual(seen, [
      ['retriesMax', 2, 20, 30],
      ['maxTime', 0, 0, 50],
    ])
  },
  async 'start((retryCount, lastDelay) => …)'(here, t) {
    const fn = t.mock.fn(flaky(1), () => Promise.reject({ retryAfterMs: 7 }), { times: 1 })
    await onFakeTime(() => here({ fn }))
    assert.deepEqual(argumentsOf(fn), [
      [0, 0],
      [1, 7],
      [2, 0],
    ])
  },
  'A strategy object with next()': waits([10, 40, 90], {
    initialDelay: 10,
    strategy: {
      n: 0,
      next() {
        return (++this.n) ** 2
      },
    },
  }),
})

table('backoff', {
  async 'call(fn, ...args, callback)'(here) {
    assert.deepEqual(await here({ fn: flakyCallback(), args: [1, 2] }), [1, 2])
  },
  async 'The defaults'(here) {
    const { waits } = await play(flaky(13), here())
    assert.deepEqual(waits, [100, 100, 200, 300, 500, 800, 1300, 2100, 3400, 5500, 8900, 10_000, 10_000])
  },
  'failAfter(n)': calls(5, { n: 4 }),
  'retryIf(test)': stopsAt(503, 404, { test: (status) => status === 503 }),
  'abort()': aborts,
  async 'The errors so far'(here) {
    const errors = []
    const counts = []
    await play(() => down(counts.push(errors.length)), here({ errors }))
    assert.deepEqual(
      [counts, errors],
      [
        [0, 1, 2],
        ['down', 'down'],
      ],
    )
  },
  async 'The call event'(here, t) {
    const listener = t.mock.fn()
    await here({ fn: flakyCallback(), args: [1, 2], listener })
    assert.deepEqual(argumentsOf(listener), [
      [1, 2],
      [1, 2],
    ])
  },
  async 'The callback event'(here, t) {
    const listener = t.mock.fn()
    await here({ fn: flakyCallback(), args: [1, 2], listener })
    assert.deepEqual(argumentsOf(listener), [['down'], [null, 1, 2]])
  },
  async 'The backoff event'(here, t) {
    const listener = t.mock.fn()
    await play(down, { interval: 10, ...here({ listener }) })
    assert.deepEqual(argumentsOf(listener), [
      [0, 10, 'down'],
      [1, 20, 'down'],
    ])
  },
  randomisationFactor(here, t) {
    t.mock.method(Math, 'random', () => 0.5)
    return waits([120, 240], { randomisationFactor: 0.4 }, { interval: 100 })(here)
  },
  async 'The manual backoff() and reset()'(here) {
    const connects = [false, true, false, false, false]
    const times = []
    const { at } = await onFakeTime(
      () =>
        new Promise((onFail) => {
          const onReady = () => {
            times.push(performance.now())
            if (!connects.shift()) return manual.backoff()
            manual.reset()
            sleep(1000).then(() => manual.backoff())
          }
          const manual = here({ config: { interval: 10, retriesMax: 4 }, onReady, onFail })
          manual.backoff()
        }),
    )
    assert.deepEqual([times, at], [[10, 30, 1040, 1060, 1100], 1100])
  },
})

table('retry-fn', {
  retries: calls(4, { retries: 4 }),
  'timeout as a number': waits([50, 50], { timeout: 50 }),
  'timeout as a function': waits([7, 14, 21], { timeout: (n) => 7 * n }),
  'fib(100)': waits([100, 100, 200, 300, 500]),
  'leo(100)': waits([100, 300, 500, 900, 1500]),
  'exp(25)': waits([25, 625, 15_625, 390_625]),
  async 'retry.bind(null, options)'(here) {
    const bound = here({ config: { retriesMax: 5 } })
    assert.deepEqual([await bound(flaky(4)), await bound(flaky(4))], ['ok', 'ok'])
  },
  async 'A final callback'(here) {
    const outcome = (fn) => new Promise((resolve) => here({ util, fn, done: (...values) => resolve(values) }))
    assert.deepEqual(await outcome(flakyCallback().bind(null, 'value')), [null, 'value'])
    assert.deepEqual(await outcome((done) => done('down')), ['down'])
  },
})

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
