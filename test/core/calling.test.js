import assert from 'node:assert/strict'
import { test } from 'node:test'
import retry, { retry as named } from '../../src/index.ts'
import { fail, flaky, play, sleep } from '../support/time.js'

const echo = (...args) => args

test('the default and the named export are one function', () => {
  assert.equal(retry, named)
})

test('fn may return a value, a promise or a thenable', async () => {
  assert.equal(await retry(() => 1), 1)
  assert.equal(await retry(async () => 2), 2)
  let calls = 0
  // biome-ignore lint/suspicious/noThenProperty: a thenable is the subject
  const thenable = { then: (resolve, reject) => (calls++ ? resolve(3) : reject(new Error('first'))) }
  assert.equal(await retry(() => thenable), 3)
  assert.equal(calls, 2)
})

test('a result that only claims to be a promise is a result', async () => {
  const result = { constructor: Promise }
  assert.equal(await retry(() => result), result)
  const steps = [fail, () => result]
  assert.equal(await retry(() => steps.shift()()), result)
})

test('the first attempt starts synchronously, and a throw becomes a rejection', async (t) => {
  for (const config of [
    undefined,
    { maxTime: 1000 },
    { onRetry() {} },
    { isCb: true },
    { attemptTimeout: 1000 },
  ]) {
    const fn = t.mock.fn(fail)
    const promise = retry(fn, config)
    assert.equal(fn.mock.callCount(), 1)
    assert.equal(fn.mock.calls[0].this, undefined)
    assert.ok(promise instanceof Promise)
    await assert.rejects(promise, /failed/)
  }
})

test('retry makes three attempts by default, and stops at the first success', async () => {
  assert.equal((await play(flaky(3))).error.message, 'failure 3')
  assert.deepEqual((await play(flaky(1))).starts, [0, 0])
})

test('retriesMax counts all calls, and 0 acts as 1', async () => {
  for (const [retriesMax, calls] of [
    [0, 1],
    [1, 1],
    [2, 2],
    [7, 7],
  ]) {
    assert.equal((await play(fail, { retriesMax })).starts.length, calls)
  }
  assert.equal(await retry(flaky(500), { retriesMax: Infinity }), 'ok')
})

test('retry rejects with the very value last thrown', async () => {
  for (const thrown of [undefined, null, 0, 'text', Symbol(), Object.freeze({}), Object.create(null)]) {
    for (const config of [undefined, { maxTime: 1000, onGiveUp() {} }]) {
      const outcome = await play(() => Promise.reject(thrown), config)
      assert.ok('error' in outcome)
      assert.equal(outcome.error, thrown)
      assert.equal(outcome.starts.length, 3)
    }
  }
})

test('fn receives exactly args, by identity', async () => {
  const args = Object.freeze([Buffer.from('a'), new Map()])
  const direct = await retry(echo, args)
  const called = await retry((...all) => all.pop()(null, all), args, { isCb: true })
  for (const received of [direct, called]) {
    assert.equal(received.length, 2)
    assert.ok(received.every((value, index) => value === args[index]))
  }
})

test('args may be array-like, null or undefined', async () => {
  assert.deepEqual(await retry(echo, { length: 2, 0: 'a', 1: 'b' }), ['a', 'b'])
  assert.equal(await retry((a, done) => done(null, a), { length: 1, 0: 'a' }, { isCb: true }), 'a')
  assert.deepEqual(await retry(echo, null), [])
  assert.deepEqual(await retry(echo, undefined, {}), [])
})

test('an object in second place that is not array-like is the config', async () => {
  assert.equal(await retry(flaky(4), { retriesMax: 5 }), 'ok')
  assert.equal(await retry(flaky(4), { retriesMax: 5 }, undefined), 'ok')
  assert.deepEqual(await retry(echo, {}, null), [])
})

test('an args function makes the arguments of each attempt', async () => {
  const seen = []
  const args = ({ signal, ...rest }) => {
    seen.push({ ...rest, aborted: signal.aborted })
    return [`host ${rest.currentRetry}`]
  }
  const { error } = await play((host) => Promise.reject(host), { interval: 10 }, args)
  assert.equal(error, 'host 2')
  assert.deepEqual(seen, [
    { currentRetry: 0, lastDelay: 0, lastError: undefined, aborted: false },
    { currentRetry: 1, lastDelay: 10, lastError: 'host 0', aborted: false },
    { currentRetry: 2, lastDelay: 20, lastError: 'host 1', aborted: false },
  ])
})

test('a throw in the args function fails that attempt', async () => {
  const next = flaky(2)
  const { value, starts } = await play(echo, { interval: 10 }, () => [next()])
  assert.deepEqual([value, starts], [['ok'], [30]])
})

test('an args function may be async, and its rejection fails that attempt', async () => {
  const token = flaky(1)
  const { value, starts } = await play(echo, { interval: 10 }, async () => [await sleep(5).then(token)])
  assert.deepEqual([value, starts], [['ok'], [20]])
})

test('an async args function is under the limits, and fn is not called once they have cut it short', async () => {
  for (const limit of [{ attemptTimeout: 50, retriesMax: 1 }, { maxTime: 50 }]) {
    for (const late of [() => ['token'], fail]) {
      const signals = []
      const args = ({ signal }) => sleep(100, signals.push(signal)).then(late)
      const { error, at, starts } = await play(echo, limit, args)
      assert.deepEqual([error.name, at, starts, signals[0].reason], ['TimeoutError', 50, [], error])
    }
  }
  const controller = new AbortController()
  const aborting = async () => [controller.abort('stop')]
  const { error, starts } = await play(echo, { signal: controller.signal }, aborting)
  assert.deepEqual([error, starts], ['stop', []])
})

test('concurrent calls can share a frozen config, and a later change does not reach a call', async () => {
  const frozen = Object.freeze({ retriesMax: '4' })
  assert.deepEqual(await Promise.all([retry(flaky(3), frozen), retry(flaky(3), frozen)]), ['ok', 'ok'])
  const config = { retriesMax: 4 }
  const promise = retry(flaky(3), config)
  config.retriesMax = 1
  assert.equal(await promise, 'ok')
})

test('isCb resolves with the first value, or with all of them', async () => {
  const fn = (done) => done(null, 1, 2)
  assert.equal(await retry(fn, { isCb: true }), 1)
  assert.deepEqual(await retry(fn, { isCb: 'all' }), [1, 2])
  assert.deepEqual(await retry((done) => done(), { isCb: 'all' }), [])
})

test('isCb: a callback error, a throw and a rejected promise each fail the attempt', async () => {
  const steps = [
    (done) => done('error'),
    fail,
    async () => fail(),
    async (done) => setTimeout(done, 5, null, 'ok'),
  ]
  const { value, starts } = await play((done) => steps.shift()(done), { isCb: true, retriesMax: 4 })
  assert.deepEqual([value, starts.length], ['ok', 4])
})

test("isCb: only a callback's first call counts", async () => {
  const steps = [
    (done) => {
      done('first')
      setTimeout(done, 5, null, 'stale')
    },
    async (done) => {
      done(null, await sleep(10, 'fresh'))
      done('again')
      fail()
    },
  ]
  assert.equal((await play((done) => steps.shift()(done), { isCb: true })).value, 'fresh')
})

test('until polls, and a falsy answer is an Error with the result', async () => {
  let count = 0
  assert.equal(await retry(() => ++count, { until: async (result) => result === 3 }), 3)
  const { error, waits } = await play(() => ++count, { until: () => undefined, interval: 10 })
  assert.ok(error instanceof Error)
  assert.deepEqual([error.result, waits], [6, [10, 20]])
})

test('a throw in until fails the attempt with what was thrown', async () => {
  const { error, starts } = await play(() => 1, { until: flaky(9) })
  assert.deepEqual([error.message, starts.length], ['failure 3', 3])
})
