// `retryTransient` and `withRetry`, called as `retry` is. The warning comes once in a process, so each case has its own.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import { retryTransient } from '../../src/transient.ts'
import { withRetry } from '../../src/wrap.ts'
import { inChild } from '../support/real.js'

const run = (calls) =>
  inChild(`
    import { retryTransient } from './src/transient.ts'
    import { withRetry } from './src/wrap.ts'
    let runs = 0
    const fn = () => Promise.reject({ retryable: true, runs: ++runs })
    await Promise.allSettled([${calls}])
    console.log(runs)`)

const warning = (name) =>
  `steady-retry: the third argument of ${name} is ignored. The config belongs in the second: ${name}(fn, config)`

test('a config in third place gets one warning, and the call runs without it', async () => {
  const transient = (second) => `retryTransient(fn, ${second}, { retriesMax: 1 })`
  const wrapped = (second) => `withRetry(fn, ${second}, { retriesMax: 1 })()`
  assert.equal(
    await run([transient(null), transient(null), wrapped(null)]),
    `9\n${warning('retryTransient')}`,
  )
  assert.equal(await run([wrapped(undefined), wrapped(null)]), `6\n${warning('withRetry')}`)
  assert.equal(await run([wrapped('{ retriesMax: 2 }')]), `2\n${warning('withRetry')}`)
})

test('an unset third argument gets no warning', async () => {
  assert.equal(
    await run(['retryTransient(fn, { retriesMax: 1 }, null)', 'withRetry(fn, null, undefined)()']),
    '4',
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
