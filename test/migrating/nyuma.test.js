import assert from 'node:assert/strict'
import { test } from 'node:test'
import nyuma from '@webinmove/nyuma'
import fc from 'fast-check'
import retry from '../../src/index.ts'
import { evaluate, readSection, rowsOf } from '../manual/tables.js'
import { checkOtherRows, compareRows, DEFAULTS, maybe, merge, observeBoth, pick } from './compare.js'
import { repeat, startsOf, valuesOf } from './world.js'

const rows = rowsOf(readSection('@webinmove/nyuma'))
const makers = rows.filter(({ there }) => there.includes('initialDelay'))
const [start] = pick(rows, 'start(fn)')
const compared = rows.filter(({ there }) => there !== DEFAULTS)
const REASONS = { 'Max retries reached': 'retriesMax', 'Max time reached': 'maxTime' }

/** Beneath the rows. Without a limit, no script would reach the fail hook. */
const usual = { there: '{ initialDelay: 10, maxRetries: 8 }', here: '{ interval: 10, retriesMax: 9 }' }

const library = {
  given: { hook: hookOf },
  variables: {
    initialDelay: fc.constantFrom(20, 400),
    factor: maybe(1, 3),
    strategy: fc.constant(() => new nyuma.FibonacciStrategy()),
    maxDelay: maybe(0, 60, 40_000),
    maxRetries: maybe(0, 1, 6, '3'),
    // Odd, so that nothing else happens at that very moment.
    maxTime: maybe(11, 501, 5001),
    maxTimeError: maybe('too slow'),
  },
  alternatives: [makers.map(({ there }) => there)],

  there(chosen, scope, base = usual) {
    const more = merge(
      chosen.filter(({ there }) => there.startsWith('{')),
      'there',
      scope,
    )
    const all = (options) => ({ ...evaluate(base.there), ...options, ...more })
    const call = evaluate(chosen.find((row) => makers.includes(row))?.there ?? 'new Nyuma()', {
      ...scope,
      exponential: (options) => nyuma.exponential(all(options)),
      fibonacci: (options) => nyuma.fibonacci(all(options)),
      Nyuma: class extends nyuma.Nyuma {
        constructor(options) {
          super(all(options))
        }
      },
    })
    for (const { there } of chosen.filter(({ there }) => there.includes('Hook')))
      evaluate(`call.${there}`, { ...scope, call })
    // Nyuma takes a start at time 0 for no start.
    setTimeout.clock.setSystemTime(1000)
    return call.start(chosen.includes(start) ? scope.fn : () => scope.fn())
  },

  here(chosen, scope, base = usual) {
    const objects = [...pick(rows, DEFAULTS), base, ...chosen.filter((row) => row !== start)]
    const config = merge(objects, 'here', scope)
    return chosen.includes(start) ? evaluate(start.here, { ...scope, config }) : retry(scope.fn, config)
  },

  comparable(observed, { variables: { maxTime } }) {
    if (!maxTime) return observed
    // Near the deadline the hooks and the time of the end differ, as the last test shows.
    const calls = observed.events.filter(({ name, at }) => name === 'call' && at < maxTime)
    return { calls, value: observed.value, error: observed.error?.replace('TimeoutError', 'Error') }
  },
}

function hookOf({ note }) {
  return ({ reason, error, retryCount, lastDelay, duration }) =>
    note('hook', REASONS[reason] ?? reason ?? error, retryCount, lastDelay, duration)
}

compareRows('nyuma', compared, library)
checkOtherRows('nyuma', rows, compared, {})

test('by default nyuma has no limit and no cap', async () => {
  const base = { there: '{ initialDelay: 10 }', here: '{ interval: 10 }' }
  const on = (side) => (chosen, scope) => library[side](chosen, scope, base)
  const [theirs, ours] = await observeBoth(
    { ...library, there: on('there'), here: on('here') },
    { script: repeat(20) },
  )
  assert.deepEqual([ours, ours.value], [theirs, 'order'])
})

const limited = {
  rows: pick(rows, '{ maxTime, maxTimeError }', 'retryHook(hook)', 'failHook(hook)'),
  variables: { maxTime: 25 },
}

test('when maxTime cuts an attempt short, the hooks agree', async () => {
  const [theirs, ours] = await observeBoth(library, { ...limited, script: [...repeat(1), { takes: 600 }] })
  assert.deepEqual([ours, valuesOf(ours, 'hook').at(-1)], [theirs, ['maxTime', 1, 10, 25]])
})

test('when a wait would reach maxTime, we give up at once, and nyuma makes one more attempt', async () => {
  const sides = await observeBoth(library, { ...limited, script: repeat(9) })
  assert.deepEqual(
    sides.map((side) => [side.error, side.at, startsOf(side), valuesOf(side, 'hook').map(([what]) => what)]),
    [
      ['Error: reset 2', 25, [0, 10, 30], ['Error: reset 1', 'Error: reset 2', 'maxTime']],
      ['Error: reset 2', 10, [0, 10], ['Error: reset 1', 'maxTime']],
    ],
  )
})
