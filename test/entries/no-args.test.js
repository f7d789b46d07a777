// `retryTransient` and `withRetry`, called as `retry` is.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import { retryTransient } from '../../src/transient.ts'
import { withRetry } from '../../src/wrap.ts'

const refusal = (entry) => ({
  name: 'TypeError',
  message: `${entry} takes no third argument. The config belongs in the second: ${entry}(fn, config)`,
})

test('a config in third place is refused each time, before fn runs', async (t) => {
  const fn = t.mock.fn()
  for (const second of [null, undefined, { retriesMax: 2 }]) {
    await assert.rejects(retryTransient(fn, second, { retriesMax: 1 }), refusal('retryTransient'))
    assert.throws(() => withRetry(fn, second, { retriesMax: 1 }), refusal('withRetry'))
  }
  assert.equal(fn.mock.callCount(), 0)
})

test('a third argument that is no object is accepted', async () => {
  for (const third of [null, undefined, 0])
    assert.deepEqual(
      [await retryTransient(() => 1, {}, third), await withRetry(() => 1, null, third)()],
      [1, 1],
    )
})

test('args of any form are refused as args', async (t) => {
  const fn = t.mock.fn()
  for (const args of [[], [1], { length: 1, 0: 1 }, () => [1]]) {
    for (const more of [[], [{ retriesMax: 1 }]]) {
      await assert.rejects(retryTransient(fn, args, ...more), /^TypeError: retryTransient takes no args\./)
      assert.throws(() => withRetry(fn, args, ...more), /^TypeError: withRetry takes no args\./)
    }
  }
  assert.equal(fn.mock.callCount(), 0)
})

test('retryTransient and withRetry declare two parameters, which a curry helper counts', () =>
  assert.deepEqual([retryTransient.length, withRetry.length], [2, 2]))

test('a config is not asked for its length, which a Proxy may refuse or make up', async () => {
  for (const missing of [(name) => assert.fail(`no setting ${name}`), () => 0]) {
    const get = (target, name) => (name in target ? target[name] : missing(name))
    const config = new Proxy({ retriesMax: 2 }, { get })
    assert.deepEqual([await retryTransient(() => 1, config), await withRetry(() => 1, config)()], [1, 1])
  }
})
