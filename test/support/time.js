import assert from 'node:assert/strict'
import FakeTimers from '@sinonjs/fake-timers'
import retry from '../../src/index.ts'

export const sleep = (ms, value) => new Promise((resolve) => setTimeout(resolve, ms, value))
export const hang = () => new Promise(() => {})

export function fail() {
  throw new Error('failed')
}

/** A function that throws `Error('failure n')` on its first `failures` calls, and then returns 'ok'. */
export function flaky(failures) {
  let calls = 0
  return () => {
    if (calls++ < failures) throw new Error(`failure ${calls}`)
    return 'ok'
  }
}

/** A signal that aborts with 'stop' after `ms`. */
export function abortAfter(ms) {
  const controller = new AbortController()
  setTimeout(() => controller.abort('stop'), ms)
  return controller.signal
}

/**
 * Runs `start(clock)` on fake time until no timer is left. Gives `value` or `error`, the time it settled `at`,
 * and `timersLeft` at that moment.
 */
export async function onFakeTime(start) {
  const clock = FakeTimers.install({
    now: 0,
    toFake: ['setTimeout', 'clearTimeout', 'performance', 'Date'],
    loopLimit: 1e5,
    // A socket of the test before may close meanwhile, and clear its real timer.
    shouldClearNativeTimers: true,
  })
  try {
    let outcome
    const settle = (how) => {
      outcome = { ...how, at: performance.now(), timersLeft: clock.countTimers() }
    }
    start(clock).then(
      (value) => settle({ value }),
      (error) => settle({ error }),
    )
    await clock.runAllAsync()
    // A long run of zero waits takes real turns of the event loop.
    for (let turn = 0; !outcome && turn < 200; turn++) await clock.runAllAsync()
    assert.ok(outcome, 'the call never settled')
    return outcome
  } finally {
    clock.uninstall()
  }
}

/**
 * Runs `retry` on fake time, and adds the time each attempt `starts` and the `waits` between those times.
 * `config` may be a function of the clock.
 */
export async function play(fn, config, args) {
  const starts = []
  const outcome = await onFakeTime((clock) => {
    const timed = (...values) => {
      starts.push(performance.now())
      return fn(...values)
    }
    return retry(timed, args, typeof config === 'function' ? config(clock) : config)
  })
  return { ...outcome, starts, waits: starts.slice(1).map((time, index) => time - starts[index]) }
}

export const waitsOf = async (config) => (await play(fail, config)).waits

/** Fake time for `retrySync`: `Atomics.wait` notes its wait and moves the clock, as `pass` does. */
export function fakeBlocking(mock) {
  let now = 0
  const waits = []
  const pass = (ms) => {
    now += ms
  }
  mock.method(performance, 'now', () => now)
  mock.method(Atomics, 'wait', (_array, _index, _value, ms) => {
    waits.push(ms)
    pass(ms)
  })
  return { waits, pass }
}
