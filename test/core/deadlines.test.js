import assert from 'node:assert/strict'
import { test } from 'node:test'
import retry from '../../src/index.ts'
import { fail, flaky, hang, onFakeTime, play, sleep } from '../support/time.js'

const fallback = (info) => info
const passSignal = ({ signal }) => [signal]

test('a wait that would end at or past maxTime is not begun', async () => {
  const config = { interval: 100, retriesMax: Infinity }
  const { starts, at, error } = await play(flaky(9), { ...config, maxTime: 700 })
  assert.deepEqual([starts, at, error.message], [[0, 100, 300], 300, 'failure 3'])
  assert.deepEqual((await play(fail, { ...config, maxTime: 701 })).starts, [0, 100, 300, 700])
})

test('a wait that a slow onRetry has pushed past maxTime is not begun', async () => {
  const { at, value } = await play(fail, { interval: 50, maxTime: 100, onRetry: () => sleep(50), fallback })
  assert.deepEqual([at, value.reason], [50, 'maxTime'])
})

test('maxTime does not lift retriesMax', async () => {
  assert.equal((await play(fail, { maxTime: 1000 })).starts.length, 3)
})

test('maxTime before any failure is a TimeoutError, with maxTimeError as its message', async () => {
  const { error, at } = await play(hang, { maxTime: 100 })
  assert.ok(error instanceof Error)
  assert.deepEqual([error.name, error.message, at], ['TimeoutError', 'maxTime of 100 ms has passed', 100])
  const { value } = await play(hang, { maxTime: 100, maxTimeError: '504', fallback })
  assert.deepEqual([value.reason, value.error.message, value.errors], ['maxTime', '504', []])
})

test('maxTime cuts a later attempt short, aborts its signal, and rejects with the last failure', async () => {
  for (const thrown of ['down', undefined]) {
    const signals = []
    const fn = (signal) => (signals.push(signal) === 1 ? Promise.reject(thrown) : hang())
    const { value } = await play(fn, { maxTime: 100, interval: 10, fallback }, passSignal)
    assert.deepEqual(value, {
      reason: 'maxTime',
      error: thrown,
      errors: [thrown],
      currentRetry: 1,
      lastDelay: 10,
      duration: 100,
    })
    assert.deepEqual(
      signals.map((signal) => signal.reason?.name),
      [undefined, 'TimeoutError'],
    )
  }
})

test('maxTime cuts onAttemptFail, onRetry and until short', async () => {
  for (const hook of ['onAttemptFail', 'onRetry']) {
    const { at, value } = await play(fail, { maxTime: 100, [hook]: () => sleep(200).then(fail), fallback })
    assert.deepEqual([at, value.reason, value.error.message], [100, 'maxTime', 'failed'])
  }
  assert.equal((await play(() => 1, { maxTime: 100, until: hang })).at, 100)
})

test('maxTime lets the hooks that end a call finish', async () => {
  assert.equal((await play(() => 1, { maxTime: 100, onSuccess: () => sleep(200) })).at, 200)
  const { at, value } = await play(fail, {
    maxTime: 100,
    onGiveUp: () => sleep(200),
    fallback: () => sleep(200, 'spare'),
  })
  assert.deepEqual([at, value], [400, 'spare'])
})

test('a function that blocks past its limits and then returns has succeeded', async () => {
  const outcome = await onFakeTime((clock) => {
    const block = (signal) => {
      clock.tick(500)
      return signal
    }
    return retry(block, passSignal, { maxTime: 100, attemptTimeout: 50, until: () => true })
  })
  assert.equal(outcome.value.aborted, false)
})

test('when the thread is blocked past maxTime, no further attempt starts', async (t) => {
  let now = 0
  t.mock.method(performance, 'now', () => now)
  const block = () => (now += 60_000)
  const blocking = t.mock.fn(() => Promise.reject(block()))
  assert.deepEqual((await retry(blocking, { maxTime: 60_000, fallback })).errors, [60_000])

  const failing = t.mock.fn(fail)
  const promise = retry(failing, { maxTime: 60_000, interval: 1, onRetry: () => setTimeout(block) })
  await assert.rejects(promise, /failed/)
  assert.deepEqual([blocking.mock.callCount(), failing.mock.callCount()], [1, 1])
})

test('maxTime: 0 allows one attempt, and Infinity is no limit', async () => {
  assert.equal((await play(() => 1, { maxTime: 0 })).value, 1)
  assert.deepEqual((await play(fail, { maxTime: 0 })).starts, [0])
  assert.equal((await play(() => sleep(1e9, 1), { maxTime: Infinity, attemptTimeout: Infinity })).value, 1)
})

test('attemptTimeout fails an attempt with a TimeoutError, and it is retried', async () => {
  const signals = []
  const fn = (signal) => hang(signals.push(signal))
  const { error, starts, at } = await play(fn, { attemptTimeout: 100, interval: 10 }, passSignal)
  assert.deepEqual([starts, at], [[0, 110, 230], 330])
  assert.deepEqual([error.name, error.message], ['TimeoutError', 'attemptTimeout of 100 ms has passed'])
  assert.deepEqual(
    signals.map((signal) => signal.aborted),
    [true, true, true],
  )
  assert.equal(signals[2].reason, error)
})

test('neither maxTime nor attemptTimeout aborts an attempt that has succeeded, or leaves a timer', async () => {
  const { value, timersLeft } = await play(
    (signal) => sleep(10, signal),
    { attemptTimeout: 50, maxTime: 100 },
    passSignal,
  )
  assert.deepEqual([value.aborted, timersLeft], [false, 0])
})

test('a late result or rejection from an abandoned attempt is ignored', async (t) => {
  const steps = [() => sleep(130).then(fail), () => sleep(70, 'stale'), () => sleep(40, 'fresh')]
  const until = t.mock.fn(() => true)
  const { value, at } = await play(() => steps.shift()(), { attemptTimeout: 50, until })
  assert.deepEqual([value, at, until.mock.callCount()], ['fresh', 140, 1])
})

test('timeouts above 2³¹−1 ms last their full length', async () => {
  const long = 2 ** 32 + 5
  assert.equal((await play(hang, { maxTime: long })).at, long)
  assert.equal((await play(hang, { attemptTimeout: long, retriesMax: 1 })).at, long)
  const { value, timersLeft } = await onFakeTime(() =>
    retry(() => sleep(2 ** 31 - 1).then(() => sleep(9, 1)), { maxTime: long }),
  )
  assert.deepEqual([value, timersLeft], [1, 0])
})

test('setting the system clock changes nothing', async () => {
  for (const jump of [1e9, -1e9]) {
    const config = (clock) => ({
      interval: 100,
      maxTime: 350,
      retriesMax: 9,
      fallback,
      onRetry: () => clock.setSystemTime(Date.now() + jump),
    })
    const { value, starts } = await play(fail, config)
    assert.deepEqual([starts, value.duration], [[0, 100, 300], 300])
  }
})

test("node:test's fake timers drive waits and maxTime, though they leave the clock real", async (t) => {
  t.mock.timers.enable({ apis: ['setTimeout'] })
  const advance = async (ms) => {
    await new Promise(setImmediate)
    t.mock.timers.tick(ms)
  }
  const waiting = retry(fail, {
    interval: 100_000,
    maxBackoff: Infinity,
    maxTime: 650_000,
    retriesMax: 9,
    fallback,
  })
  await advance(100_000)
  await advance(200_000)
  const { reason, currentRetry, duration } = await waiting
  assert.deepEqual([reason, currentRetry, duration], ['maxTime', 2, 300_000])

  const hanging = retry(hang, { maxTime: 650_000 })
  await advance(650_000)
  await assert.rejects(hanging, { name: 'TimeoutError' })
})
