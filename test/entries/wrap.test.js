import assert from 'node:assert/strict'
import { test } from 'node:test'
import { withRetry } from '../../src/wrap.ts'
import { fail, flaky, onFakeTime, sleep } from '../support/time.js'

test('withRetry keeps this, the arguments and the name on every attempt', async () => {
  const next = flaky(2)
  function load(...args) {
    return [next(), this, args]
  }
  const owner = { load: withRetry(load) }
  assert.equal(owner.load.name, 'load')
  assert.deepEqual(await owner.load({ retriesMax: 1 }, fail), ['ok', owner, [{ retriesMax: 1 }, fail]])
})

test('each call has its own attempts, errors and deadline', async () => {
  const config = { interval: 10, maxTime: 50, fallback: ({ errors, duration }) => [errors, duration] }
  const wrapped = withRetry((id) => Promise.reject(id), config)
  const { value } = await onFakeTime(() =>
    Promise.all([wrapped('a'), wrapped('b'), sleep(100, 'c').then(wrapped)]),
  )
  assert.deepEqual(
    value,
    ['a', 'b', 'c'].map((id) => [[id, id, id], 30]),
  )
})

test('withRetry wraps a callback function, and never throws synchronously', async () => {
  assert.equal(await withRetry((a, done) => done(null, a * 2), { isCb: true })(21), 42)
  await assert.rejects(withRetry(fail)(), /failed/)
})

test("under isCb, a caller's own callback is refused before fn or a hook runs", async (t) => {
  const ran = t.mock.fn()
  const charge = withRetry((_cents, _done) => ran(), { isCb: true, onGiveUp: ran, fallback: ran })
  const ping = withRetry((_done) => ran(), { isCb: 'all' })
  for (const call of [charge(500, ran), charge(500, 'eur', ran), ping(ran)])
    await assert.rejects(call, /^TypeError: .* takes no callback under isCb\. Await the promise/)
  assert.equal(ran.mock.callCount(), 0)
})

test('a function is an ordinary argument if it leaves room for the callback, or if that cannot be told', async () => {
  const map = (items, each, done) => done(null, items.map(each))
  const unknownLengths = [
    (...args) => map(...args),
    new Proxy(map, { get: fail }),
    new Proxy(map, { get: () => new Proxy(fail, { get: fail }) }),
    Object.setPrototypeOf(map.bind(null), null),
  ]
  for (const fn of [map, ...unknownLengths])
    assert.deepEqual(await withRetry(fn, { isCb: true })([1], String), ['1'])
  assert.deepEqual(await withRetry((items, each) => items.map(each))([1], String), ['1'])
})

test('fn and config are checked and copied when wrapping', async () => {
  assert.throws(() => withRetry(fail, { retries: 5 }), /^TypeError: retries is not a known option/)
  assert.throws(() => withRetry('load'), /^TypeError: fn must be a function/)
  const config = { retriesMax: 5 }
  const wrapped = withRetry(flaky(4), config)
  config.retriesMax = 1
  assert.equal(await wrapped(), 'ok')
})
