// The opening of docs/migrating.md, beside a real library. The other files have the traps about `bail` and the final error.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import asyncRetry from 'async-retry'
import retry from '../../src/index.ts'
import { callsOf, observe, repeat, steps, valuesOf, waitsOf } from './world.js'

const theirs = (options, script = repeat(20)) =>
  observe(({ fn }) => asyncRetry(() => fn(), options), { script })
const ours = (config, script = repeat(20)) => observe(({ fn }) => retry(fn, config), { script })

test('retries: 2 is retriesMax: 3, and only async-retry waits by default', async () => {
  assert.deepEqual([await theirs({ retries: 2 }), await ours({ retriesMax: 3 })].map(waitsOf), [
    [1000, 2000],
    [0, 0],
  ])
})

test('our waits stop growing at 30 seconds', async () => {
  const sides = [await theirs({ retries: 7 }), await ours({ retriesMax: 8, interval: 1000 })]
  assert.deepEqual(
    sides.map((side) => waitsOf(side).at(-1)),
    [64_000, 30_000],
  )
})

test('a hook that only logs gives up in onAttemptFail, and not in onRetry', async () => {
  const log = () => {}
  assert.deepEqual([await ours({ onAttemptFail: log }), await ours({ onRetry: log })].map(callsOf), [1, 3])
})

test("an error's own retryable: false stops only us, and retryIf: () => true ignores it", async () => {
  const script = steps('final', 'final', 'absent', 'reset')
  const ignoring = { retriesMax: 11, retryIf: () => true }
  const sides = [
    await theirs({}, script),
    await ours({ retriesMax: 11 }, script),
    await ours(ignoring, script),
    await ours({ ...ignoring, onAttemptFail: ({ error }) => error.code !== 'ENOENT' }, script),
  ]
  assert.deepEqual(sides.map(callsOf), [5, 1, 5, 3])
})

test("an error's retryAfterMs still counts under retryIf: () => true, and not with retryAfter: () => 0", async () => {
  const script = steps('slow')
  const config = { interval: 1000, maxBackoff: Infinity, retryIf: () => true }
  const sides = [
    await theirs({}, script),
    await ours(config, script),
    await ours({ ...config, retryAfter: () => 0 }, script),
  ]
  assert.deepEqual(sides.map(waitsOf), [[1000], [45_000], [1000]])
})

test("retries: '3' needs Number", async () => {
  const [retries, script] = ['3', repeat(40)]
  const sides = [
    await theirs({ retries }, script),
    await ours({ retriesMax: retries + 1 }, script),
    await ours({ retriesMax: Number(retries) + 1 }, script),
  ]
  assert.deepEqual(sides.map(callsOf), [4, 31, 4])
})

test('NaN makes one call in async-retry, and none here', async () => {
  const sides = [await theirs({ retries: NaN }), await ours({ retriesMax: NaN })]
  assert.deepEqual(sides.map(callsOf), [1, 0])
  assert.match(sides[1].error, /^TypeError: retriesMax must be/)
})

test('an array of waits in second place is taken for args', async () => {
  assert.deepEqual(valuesOf(await ours([10, 20]), 'call'), Array(3).fill([10, 20]))
})
