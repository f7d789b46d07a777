import assert from 'node:assert/strict'
import { getEventListeners } from 'node:events'
import { test } from 'node:test'
import PolyfillController from 'abort-controller'
import retry from '../../src/index.ts'
import { abortAfter, fail, flaky, hang, play, sleep } from '../support/time.js'

test('with a signal that has already aborted, fn is never called', async () => {
  const seen = []
  const config = {
    signal: AbortSignal.abort('stop'),
    maxTime: 100,
    onGiveUp: (info) => seen.push(info),
    fallback: fail,
  }
  const { error, starts, timersLeft } = await play(fail, config)
  assert.deepEqual([error, starts, timersLeft], ['stop', [], 0])
  assert.deepEqual(seen, [
    { reason: 'signal', error: 'stop', errors: [], currentRetry: 0, lastDelay: 0, duration: 0 },
  ])
})

const phases = {
  'an attempt': [hang, {}],
  'a callback attempt': [() => {}, { isCb: true }],
  until: [() => 1, { until: hang }],
  onAttemptFail: [fail, { onAttemptFail: hang }],
  onRetry: [fail, { onRetry: hang }],
  'a wait': [fail, { interval: 1000 }],
}

for (const [phase, [fn, options]] of Object.entries(phases)) {
  test(`an abort during ${phase} rejects at once, with onGiveUp and without fallback`, async () => {
    const seen = []
    const onGiveUp = ({ reason, error, currentRetry, lastDelay, duration }) =>
      seen.push([reason, error, currentRetry, lastDelay, duration])
    const config = () => ({
      ...options,
      signal: abortAfter(50),
      maxTime: 5000,
      attemptTimeout: 4000,
      onGiveUp,
      fallback: fail,
    })
    const { error, at, starts, timersLeft } = await play(fn, config)
    assert.deepEqual([error, at, starts, timersLeft], ['stop', 50, [0], 0])
    assert.deepEqual(seen, [['signal', 'stop', 0, 0, 50]])
  })
}

test('an abort during onGiveUp or fallback rejects at once', async () => {
  for (const hooks of [{ onGiveUp: hang, fallback: fail }, { fallback: hang }]) {
    const { error, at } = await play(fail, () => ({ ...hooks, signal: abortAfter(50) }))
    assert.deepEqual([error, at], ['stop', 50])
  }
})

test('an abort during onSuccess ends the call at once, with the result', async () => {
  const { value, at } = await play(
    () => 'ok',
    () => ({ onSuccess: hang, signal: abortAfter(50) }),
  )
  assert.deepEqual([value, at], ['ok', 50])
})

test('the onGiveUp that reports an abort is awaited', async () => {
  const { error, at } = await play(hang, () => ({ onGiveUp: () => sleep(10), signal: abortAfter(50) }))
  assert.deepEqual([error, at], ['stop', 60])
})

test("an abort reaches the running attempt's signal", async () => {
  const seen = []
  await play(
    (signal) => hang(seen.push(signal)),
    () => ({ signal: abortAfter(50) }),
    ({ signal }) => [signal],
  )
  assert.equal(seen[0].reason, 'stop')
})

test('an abort raised in fn, a hook or a strategy is noticed without the wait', async () => {
  for (const place of ['fn', 'onAttemptFail', 'onRetry', 'strategy', 'jitter']) {
    const controller = new AbortController()
    const abort = () => {
      controller.abort('stop')
      return place === 'fn' ? fail() : 1000
    }
    const config = { signal: controller.signal, interval: 1000, ...(place !== 'fn' && { [place]: abort }) }
    const { error, at, starts } = await play(place === 'fn' ? abort : fail, config)
    assert.deepEqual([error, at, starts], ['stop', 0, [0]], place)
  }
})

test('after an abort raised in a strategy, onAttemptFail does not run', async () => {
  const controller = new AbortController()
  const strategy = () => controller.abort('stop') ?? 10
  assert.equal((await play(fail, { signal: controller.signal, strategy, onAttemptFail: hang })).error, 'stop')
})

test('an abort does not reach the signal of an attempt that has already failed', async () => {
  const controller = new AbortController()
  const strategy = () => controller.abort() ?? 10
  const signals = []
  await play(
    (signal) => fail(signals.push(signal)),
    { signal: controller.signal, strategy },
    ({ signal }) => [signal],
  )
  assert.equal(signals[0].aborted, false)
})

test('of a result and an abort in the same tick, the earlier wins', async () => {
  for (const [order, expected] of [
    [['finish', 'abort'], 'result'],
    [['abort', 'finish'], 'stop'],
  ]) {
    const controller = new AbortController()
    const actions = { abort: () => controller.abort('stop') }
    const fn = () => new Promise((resolve) => (actions.finish = () => resolve('result')))
    const promise = retry(fn, { signal: controller.signal })
    for (const action of order) actions[action]()
    assert.equal(await promise.catch((reason) => reason), expected)
  }
})

test('a function that aborts and then returns has succeeded', async () => {
  const controller = new AbortController()
  assert.equal(await retry(() => controller.abort() ?? 'ok', { signal: controller.signal }), 'ok')
})

test('a signal without a reason, as a polyfill makes, gives one Error named AbortError', async () => {
  for (const [fn, options] of [...Object.values(phases), [fail, { fallback: hang }], []]) {
    const controller = new PolyfillController()
    const seen = []
    const { error } = await play(
      fn ?? fail,
      () => {
        if (fn) setTimeout(() => controller.abort(), 50)
        else controller.abort()
        const onGiveUp = ({ reason, error }) => reason === 'signal' && seen.push(error)
        return { ...options, signal: controller.signal, onGiveUp }
      },
      ({ signal }) => {
        signal.onabort = () => seen.push(signal.reason)
        return []
      },
    )
    assert.ok(error instanceof Error)
    assert.equal(error.name, 'AbortError')
    for (const other of seen) assert.equal(other, error)
  }
  assert.equal((await play(fail, { signal: AbortSignal.abort(null) })).error, null)
})

test('an abort that another listener hides is noticed once the wait is over', async () => {
  const { error, at, starts } = await play(fail, () => {
    const signal = abortAfter(50)
    signal.addEventListener('abort', (event) => event.stopImmediatePropagation())
    return { signal, interval: 1000 }
  })
  assert.deepEqual([error, at, starts], ['stop', 1000, [0]])
})

test('no listener remains, however the call ends', async () => {
  const { signal } = new AbortController()
  const endings = [
    [flaky(1), {}],
    [fail, {}],
    [hang, { maxTime: 9 }],
    [fail, { onRetry: fail }],
    [fail, { fallback() {} }],
  ]
  for (const [fn, config] of endings) {
    await play(fn, { ...config, signal, interval: 1 })
    assert.deepEqual(getEventListeners(signal, 'abort'), [])
  }
})

test('any number of calls share one listener, which stays until the last has ended', async (t) => {
  const controller = new AbortController()
  const { signal } = controller
  const added = t.mock.method(signal, 'addEventListener')
  const calls = Array.from({ length: 2000 }, () =>
    retry(fail, { signal, interval: 20_000 }).catch((reason) => reason),
  )
  assert.equal(await retry(() => 'ok', { signal }), 'ok')
  assert.deepEqual([getEventListeners(signal, 'abort').length, added.mock.callCount()], [1, 1])
  controller.abort('stop')
  assert.deepEqual(new Set(await Promise.all(calls)), new Set(['stop']))
  assert.deepEqual(getEventListeners(signal, 'abort'), [])
})
