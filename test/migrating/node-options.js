// Compares two sides on whatever a caller might pass as node-retry's options. A side is `(world, options) => promise`.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import fc from 'fast-check'
import { runs, seed } from './compare.js'
import { observe } from './world.js'

const { constantFrom } = fc
const odd = [undefined, null, NaN, '', 'many', -1]
const amount = (...usual) =>
  fc.oneof({ arbitrary: constantFrom(...usual), weight: 4 }, { arbitrary: constantFrom(...odd), weight: 1 })
const flag = constantFrom(true, true, false, undefined, 'false', 0)

const objects = fc.record(
  {
    retries: amount(0, 1, 2, 6, 2.5, '3', 30),
    factor: amount(0, 0.5, 1, 1.1, 3, '2', -2),
    minTimeout: amount(0, 0.5, 20, 333, '400'),
    maxTimeout: amount(0, 1500, 40_000, '2500', Infinity),
    maxRetryTime: amount(0, 100, 700, '5000', '0', Infinity),
    randomize: flag,
    forever: flag,
    unref: flag,
    somethingElse: fc.constant(1),
  },
  { requiredKeys: [], noNullPrototype: true },
)
const anyOptions = fc.oneof(
  { arbitrary: objects, weight: 12 },
  { arbitrary: fc.array(constantFrom(0, 10, 75, '20', 40_000), { maxLength: 5 }), weight: 2 },
  { arbitrary: constantFrom(undefined, null), weight: 1 },
)

export async function observeEach(sides, options, scenario) {
  const observed = []
  for (const side of sides) observed.push(await observe((world) => side(world, options), scenario))
  return observed
}

/**
 * A fixed sequence for `Math.random`, so that the order of the draws shows. node-retry also sorts its draws, and uses them
 * again under `forever`. Where that would show, every draw is the same.
 */
const withDraws = (side) => (world, options) => {
  const { factor = 2, forever } = options ?? {}
  let draws = 0
  Math.random = () => (factor >= 2 && !forever ? (++draws * 0.618) % 1 : 0.618)
  return side(world, options)
}

/** Tests that both `sides` make the same calls at the same times, and end alike. `isWithin` picks the options that count. */
export function compareOnAnyOptions(name, sides, kinds, isWithin = () => true) {
  const kind = fc.oneof(
    { arbitrary: fc.constant('reset'), weight: 8 },
    { arbitrary: constantFrom(...kinds), weight: 1 },
  )
  const scripts = fc.array(fc.record({ kind, takes: constantFrom(0, 0, 20, 600) }), {
    maxLength: 14,
    size: 'max',
  })
  test(`makes the calls and the waits of ${name}, on any options`, () =>
    fc.assert(
      fc.asyncProperty(anyOptions.filter(isWithin), scripts, async (options, script) => {
        const [theirs, ours] = await observeEach(sides.map(withDraws), options, { script })
        if (/minTimeout/.test(theirs.error)) return assert.match(ours.error, /minTimeout/)
        const comparable = ({ events, value, at, isUnref, error }) => ({
          events,
          value,
          at,
          isUnref,
          hasFailed: !!error,
        })
        assert.deepEqual(comparable(ours), comparable(theirs))
      }),
      { seed, numRuns: 3 * runs, includeErrorInReport: true },
    ))
}
