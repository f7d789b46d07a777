import assert from 'node:assert/strict'
import { test } from 'node:test'
import { fail, flaky, play, sleep } from '../support/time.js'

const HOOKS = ['onAttemptFail', 'onRetry', 'onSuccess', 'onGiveUp', 'fallback']
const fallback = ({ reason }) => reason
const failWith = (properties) => () => Promise.reject(properties)
const reasonFor = async (fn, config) => (await play(fn, { ...config, fallback })).value

/** Every hook, each noting its name in `log`. */
function loggingHooks(log) {
  return Object.fromEntries(HOOKS.map((name) => [name, () => log.push(name)]))
}

test('a falsy retryable, own or inherited, gives up at once', async () => {
  for (const retryable of [false, 0, null, '']) {
    assert.equal(await reasonFor(failWith({ retryable })), 'retryable')
    assert.equal(await reasonFor(failWith(Object.create({ retryable }))), 'retryable')
  }
  for (const retryable of [undefined, true, 1])
    assert.equal(await reasonFor(failWith({ retryable })), 'retriesMax')
  assert.deepEqual((await play(failWith({ retryable: false }))).starts, [0])
})

test('when several reasons hold, the earliest in the order is given', async () => {
  const controller = new AbortController()
  const error = { retryable: false, retryAfterMs: 200 }
  const config = {
    signal: controller.signal,
    maxTime: 0,
    retriesMax: 1,
    onAttemptFail: () => false,
    maxBackoff: 100,
  }
  const fn = () => {
    controller.abort()
    throw error
  }
  let reason
  await play(fn, { ...config, onGiveUp: (info) => (reason = info.reason) })
  assert.equal(reason, 'signal')
  config.signal = null
  assert.equal(await reasonFor(fn, config), 'maxTime')
  config.maxTime = 150
  assert.equal(await reasonFor(fn, config), 'retryable')
  error.retryable = true
  assert.equal(await reasonFor(fn, config), 'retriesMax')
  config.retriesMax = 2
  assert.equal(await reasonFor(fn, config), 'onAttemptFail')
  config.onAttemptFail = null
  assert.equal(await reasonFor(fn, config), 'maxBackoff')
  config.maxBackoff = 200
  assert.equal(await reasonFor(fn, config), 'maxTime')
})

test('retryAfterMs is the least wait, if it is a number', async () => {
  const waitsFor = async (retryAfterMs) => (await play(failWith({ retryAfterMs }), { interval: 100 })).waits
  assert.deepEqual(await waitsFor(150), [150, 200])
  assert.deepEqual(await waitsFor(30_000), [30_000, 30_000])
  assert.deepEqual(await waitsFor(30_001), [])
  for (const unusable of ['150', NaN, -1, null]) assert.deepEqual(await waitsFor(unusable), [100, 200])
})

test('a least wait that is longer gains as much as the jitter moved the computed wait', async (t) => {
  t.mock.method(Math, 'random', () => 0.5)
  const waitsFor = async (jitter) =>
    (await play(failWith({ retryAfterMs: 150 }), { interval: 100, jitter, retriesMax: 4 })).waits
  assert.deepEqual(await waitsFor('full'), [200, 250, 200])
  assert.deepEqual(await waitsFor('equal'), [175, 150, 300])
  assert.deepEqual(await waitsFor(8), [155, 205, 405])
  assert.deepEqual(await waitsFor((delay) => delay / 10), [240, 170, 190])
  assert.deepEqual(await waitsFor(0), [150, 200, 400])
  const config = { strategy: 'constant', interval: 5000, jitter: 1 }
  assert.deepEqual((await play(failWith({ retryAfterMs: 6000 }), config)).waits, [6001, 6001])
})

test('a short least wait does not bring back a long wait that the jitter took away', async () => {
  const config = { interval: 30_000, retriesMax: 2, jitter: (delay) => delay / 100 }
  assert.deepEqual((await play(failWith({ retryAfterMs: 1000 }), config)).waits, [1300])
})

test('what is added to a least wait takes at most half of the time that would be left', async (t) => {
  t.mock.method(Math, 'random', () => 0)
  const delayFor = async (retryAfterMs, maxTime) => {
    let delay
    const onAttemptFail = (info) => ({ delay } = info)
    const fn = () => sleep(100).then(failWith({ retryAfterMs }))
    const { starts } = await play(fn, {
      interval: 2000,
      jitter: 'equal',
      retriesMax: 2,
      maxTime,
      onAttemptFail,
    })
    return [delay, starts.length]
  }
  assert.deepEqual(await delayFor(2000, 3000), [2450, 2])
  assert.deepEqual(await delayFor(2000, 9000), [3000, 2])
  assert.deepEqual(await delayFor(2000, 2050), [2000, 1])
  assert.deepEqual(await delayFor(Infinity, Infinity), [Infinity, 1])
})

test('a falsy onAttemptFail, undefined too, gives up with the error', async () => {
  for (const answer of [false, undefined, 0, Promise.resolve(null)]) {
    const { error, starts } = await play(flaky(1), { onAttemptFail: () => answer })
    assert.deepEqual([error.message, starts], ['failure 1', [0]])
  }
})

test('hooks run in order, and none but the ending ones follow the last attempt', async () => {
  const log = []
  const { at } = await play(fail, { ...loggingHooks(log), retriesMax: 2, interval: 10 })
  assert.deepEqual([log.splice(0), at], [['onAttemptFail', 'onRetry', 'onGiveUp', 'fallback'], 10])
  await play(flaky(1), loggingHooks(log))
  assert.deepEqual(log.splice(0), ['onAttemptFail', 'onRetry', 'onSuccess'])
  await play(fail, { ...loggingHooks(log), interval: 10, maxTime: 10 })
  assert.deepEqual(log, ['onAttemptFail', 'onGiveUp', 'fallback'])
})

test('hooks are awaited, and the wait follows them', async () => {
  const slow = Object.fromEntries(HOOKS.map((name) => [name, () => sleep(100, true)]))
  const succeeded = await play(flaky(1), { ...slow, interval: 5 })
  assert.deepEqual([succeeded.starts, succeeded.at, succeeded.value], [[0, 205], 305, 'ok'])
  assert.equal((await play(fail, { ...slow, retriesMax: 1 })).at, 200)
})

test('onAttemptFail and onRetry get the failure, the wait and the effective options', async () => {
  const seen = []
  const note = (info) => seen.push(info)
  await play(() => sleep(3).then(failWith('down')), { interval: '10', onAttemptFail: note, onRetry: note })
  const options = { retriesMax: 3, interval: 10, exponential: true, factor: 2, jitter: 0, maxBackoff: 30_000 }
  const first = { error: 'down', currentRetry: 0, delay: 10, lastDelay: 0, duration: 3, ...options }
  const second = { error: 'down', currentRetry: 1, delay: 20, lastDelay: 10, duration: 16, ...options }
  assert.deepEqual(seen, [first, first, second, second])

  await play(fail, { strategy: 'linear', jitter: 'full', onRetry: note })
  assert.deepEqual([seen.at(-1).exponential, seen.at(-1).jitter], [false, 'full'])
})

test('hooks see exponential as whether that is the strategy in effect', async () => {
  const cases = [
    [{ strategy: 'exponential', exponential: false }, true],
    [{ strategy: 'fibonacci', exponential: true }, false],
    [{ strategy: 'constant' }, false],
    [{ strategy: () => 0 }, false],
    [{ exponential: false }, false],
    [{}, true],
  ]
  for (const [config, expected] of cases) {
    const seen = []
    const note = ({ exponential }) => seen.push(exponential)
    await play(flaky(1), { ...config, onAttemptFail: note, onRetry: note })
    assert.deepEqual(seen, [expected, expected])
  }
})

test('a hook that changes what it was given changes nothing', async () => {
  const onAttemptFail = (info) => Object.assign(info, { delay: 0, retriesMax: 9 })
  assert.deepEqual((await play(fail, { interval: 10, onAttemptFail })).waits, [10, 20])
})

test('onSuccess gets the result, the attempt and the duration', async () => {
  const seen = []
  await play(flaky(2), { interval: 10, onSuccess: (info) => seen.push(info) })
  assert.deepEqual(seen, [{ result: 'ok', currentRetry: 2, duration: 30 }])
})

test('onGiveUp and fallback get the reason and the failures, and fallback resolves the call', async () => {
  const seen = []
  let calls = 0
  const config = { interval: 10, onGiveUp: (info) => seen.push(info), fallback: async (info) => info }
  const { value } = await play(() => Promise.reject(++calls), config)
  assert.deepEqual(value, {
    reason: 'retriesMax',
    error: 3,
    errors: [1, 2, 3],
    currentRetry: 2,
    lastDelay: 20,
    duration: 30,
  })
  assert.deepEqual(seen, [value])
})

test('errors holds the latest 100 failures, oldest first', async () => {
  let calls = 0
  const { value } = await play(() => Promise.reject(++calls), {
    retriesMax: 250,
    fallback: ({ errors }) => errors,
  })
  assert.deepEqual(
    value,
    Array.from({ length: 100 }, (_, index) => 151 + index),
  )
})

for (const name of HOOKS) {
  test(`a throw in ${name} ends the call with no further attempt or hook`, async () => {
    for (const thrower of [fail, async () => fail()]) {
      const log = []
      const hook = () => {
        log.push(name)
        return thrower()
      }
      const fn = () => {
        log.push('fn')
        if (name !== 'onSuccess') throw new Error('attempt')
      }
      const { error, timersLeft } = await play(fn, { ...loggingHooks(log), [name]: hook, maxTime: 1000 })
      assert.deepEqual([error.message, log.indexOf(name), timersLeft], ['failed', log.length - 1, 0])
    }
  })
}

test('no hook gets a this', async (t) => {
  const names = ['until', 'retryIf', 'retryAfter', ...HOOKS]
  const config = Object.fromEntries(names.map((name) => [name, t.mock.fn(() => true)]))
  await play(fail, config)
  await play(() => 'ok', config)
  for (const name of names)
    assert.deepEqual([...new Set(config[name].mock.calls.map((call) => call.this))], [undefined], name)
})
