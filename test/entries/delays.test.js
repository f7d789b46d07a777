import assert from 'node:assert/strict'
import { test } from 'node:test'
import { delays, minutes, seconds } from '../../src/delays.ts'
import { waitsOf } from '../support/time.js'

test('delays gives the retriesMax − 1 waits that retry makes', async () => {
  assert.deepEqual([...delays()], [0, 0])
  assert.deepEqual([...delays({ retriesMax: 0 })], [])
  const config = { strategy: 'leonardo', interval: '10', maxBackoff: 60, retriesMax: 6, onRetry() {} }
  assert.deepEqual([...delays(config)], [10, 10, 30, 50, 60])
  assert.deepEqual(await waitsOf(config), [10, 10, 30, 50, 60])
})

test('delays ends where the sum of the waits would reach maxTime', () => {
  assert.deepEqual([...delays({ interval: 10, retriesMax: Infinity, maxTime: 70 })], [10, 20])
  assert.deepEqual([...delays({ interval: 10, retriesMax: Infinity, maxTime: 71 })], [10, 20, 40])
  assert.deepEqual([...delays({ strategy: () => 1.5, retriesMax: Infinity, maxTime: 3 })], [1.5, 1.5])
})

test('delays is lazy, and each call starts over', (t) => {
  const strategy = t.mock.fn(({ lastDelay }) => lastDelay + 5)
  const config = { strategy, retriesMax: Infinity }
  const waits = delays(config)
  assert.equal(strategy.mock.callCount(), 0)
  assert.deepEqual([waits.next().value, waits.next().value, delays(config).next().value], [5, 10, 5])
  assert.equal(strategy.mock.callCount(), 3)
})

test('a bad config is refused at once', () => {
  assert.throws(() => delays({ interval: -1 }), /^TypeError: interval must be/)
})

test('seconds and minutes give exact ms, and refuse what is no amount', () => {
  assert.deepEqual(
    [seconds(2), seconds(1.005), seconds('3'), seconds(Infinity), minutes(0), minutes(1.5)],
    [2000, 1005, 3000, Infinity, 0, 90_000],
  )
  for (const bad of [-1, NaN, '5s', '', undefined]) {
    assert.throws(() => seconds(bad), /^TypeError: seconds must be a number >= 0/)
    assert.throws(() => minutes(bad), /^TypeError: minutes must be a number >= 0/)
  }
})
