import assert from 'node:assert/strict'
import { test } from 'node:test'
import theirs from 'async-await-retry'
import ours from '../../src/index.ts'
import { fail, flaky, onFakeTime } from '../support/time.js'
import { table } from './tables.js'

/** The time and arguments of each call, and the outcome. */
async function observe(retry, fn, config) {
  const calls = []
  const promised = async (...args) => {
    calls.push([performance.now(), args])
    return fn()
  }
  const calledBack = (...args) =>
    promised(...args.slice(0, -1)).then((value) => args.at(-1)(null, value, 'extra'), args.at(-1))
  return {
    ...(await onFakeTime(() => retry(config.isCb ? calledBack : promised, ['a', { b: 1 }], config))),
    calls,
  }
}

/** With `config` the two differ, and with `remedy` added they agree again. */
async function assertRemedy(makeFn, config, remedy) {
  const expected = await observe(theirs, makeFn(), config)
  assert.notDeepEqual(await observe(ours, makeFn(), config), expected)
  assert.deepEqual(await observe(ours, makeFn(), { ...config, ...remedy }), expected)
}

test('the calls, waits and outcome match async-await-retry over a grid of configs', async (t) => {
  t.mock.method(Math, 'random', () => 0.6)
  const axes = {
    retriesMax: [1, 6],
    interval: [10, 20_000],
    exponential: [true, false],
    factor: [1.5, 3],
    maxBackoff: [25],
    jitter: [50],
    isCb: [true],
  }
  let grid = [{}]
  for (const [name, values] of Object.entries(axes)) {
    grid = grid.flatMap((config) => [config, ...values.map((value) => ({ ...config, [name]: value }))])
  }
  // Jitter without an interval is one of the deliberate differences.
  grid = grid.filter((config) => config.interval || !config.jitter)
  assert.equal(grid.length, 540)
  const final = () => () => Promise.reject({ retryable: false })
  for (const config of grid) {
    for (const makeFn of [() => flaky(0), () => flaky(2), () => flaky(9), final]) {
      assert.deepEqual(
        await observe(ours, makeFn(), config),
        await observe(theirs, makeFn(), config),
        JSON.stringify(config),
      )
    }
  }
})

test('onAttemptFail gets all that it got in async-await-retry', async () => {
  const seen = []
  const config = { retriesMax: 2, interval: 1, onAttemptFail: (info) => seen.push(info) }
  for (const retry of [theirs, ours]) await observe(retry, fail, config)
  assert.deepEqual({ ...seen[1], ...seen[0] }, seen[1])
})

table('async-await-retry', {
  async 'A falsy onAttemptFail resolves undefined'(here) {
    await assertRemedy(() => fail, { onAttemptFail: () => false }, here())
    await assert.rejects(ours(fail, here()), /failed/)
  },
  async 'Setting onAttemptFail switches waiting off'(here) {
    const onAttemptFail = () => true
    await assertRemedy(() => fail, { interval: 10, jitter: 5, onAttemptFail }, here({ onAttemptFail }))
  },
  async 'Jitter is drawn once per call'(here, t) {
    let draws
    t.mock.method(Math, 'random', () => (draws++ ? 0.9 : 0.45))
    const makeFn = () => {
      draws = 0
      return fail
    }
    for (const interval of [0, 10])
      await assertRemedy(makeFn, { interval, jitter: 10 }, here({ drawnOnce: 5 }))
  },
  async 'isCb deep-copies args'(here) {
    const fn = (list, done) => done(list.push('item'))
    const args = [[]]
    await assert.rejects(theirs(fn, args, { isCb: true }), (length) => length === 1)
    await assert.rejects(here({ fn, args }), (length) => length === 1)
    await assert.rejects(ours(fn, args, { isCb: true }), (length) => length === 3)
  },
  async '0 and NaN fall back to the default'(here) {
    for (const retriesMax of [0, NaN]) await assertRemedy(() => fail, { retriesMax }, here({ retriesMax }))
  },
  'exponential: undefined means constant': (here) =>
    assertRemedy(() => fail, { interval: 10, exponential: undefined }, here()),
  async 'Only an own retryable counts'(here) {
    await assertRemedy(() => () => Promise.reject({ retryable: undefined }), {}, here())
    const error = Object.create({ retryable: false })
    const inherited = () => Promise.reject(error)
    await assertRemedy(() => inherited, {}, here())
    assert.equal((await observe(theirs, inherited, {})).calls.length, 3)
    assert.equal((await observe(ours, inherited, {})).calls.length, 1)
  },
})
