import assert from 'node:assert/strict'
import { test } from 'node:test'
import { backOff } from 'exponential-backoff'
import { edit } from './blocks.js'
import { checkOtherRows, compareRows, maybe, observeBoth, pick } from './compare.js'
import { readMove } from './pages.js'
import { fromFirstCall, repeat, startsOf, waitsOf } from './world.js'

const { rows, options, blocks, bare, whole } = readMove('exponential-backoff', {
  call: backOff,
  imports: (addRows) => ({
    'exponential-backoff': { backOff: (fn, options) => backOff(fn, addRows(options)) },
  }),
  kinds: ['fatal', 'bug'],
  given: { startingDelay: 200 },
  variables: {
    numOfAttempts: maybe(0, 1, 2, 7, Infinity),
    startingDelay: maybe(0, 20, 400),
    timeMultiple: maybe(1, 3),
    maxDelay: maybe(0, 60, 1500, 40_000),
    jitter: maybe('full', 'none'),
  },
  // The wait before the first call is the reader's own.
  comparable: fromFirstCall,
})

compareRows('the defaults', options, bare)
compareRows('the whole call', options, whole)
checkOtherRows('exponential-backoff', rows, options, {})

test('the function that decides may be async', async () => {
  const slow = (code) =>
    edit(edit(code, 'function should', 'async function should'), 'console.log', 'await console.log')
  const library = {
    ...whole,
    there: (chosen, scope) => whole.there(chosen, scope, slow(blocks.before)),
    here: (chosen, scope) => whole.here(chosen, scope, slow(blocks.after)),
  }
  for (const kind of ['reset', 'fatal'])
    assert.deepEqual(...(await observeBoth(library, { script: repeat(9, kind), logTakes: 40 })))
})

test('delayFirstAttempt waits startingDelay first, and we do not', async () => {
  const sides = await observeBoth(whole, {
    rows: pick(rows, '{ delayFirstAttempt: true }'),
    script: repeat(1),
  })
  assert.deepEqual(sides.map(startsOf), [
    [200, 600],
    [0, 400],
  ])
})

test('maxDelay and jitter apply to the first wait of delayFirstAttempt', async () => {
  const [theirs] = await observeBoth(whole, {
    rows: pick(rows, '{ delayFirstAttempt: true }', '{ maxDelay }', '{ jitter }'),
    variables: { maxDelay: 60, jitter: 'full' },
    random: 0.25,
    script: [],
  })
  assert.deepEqual(startsOf(theirs), [15])
})

test('a timeMultiple of 0 is refused', async () => {
  const scenario = { rows: pick(rows, '{ timeMultiple }'), variables: { timeMultiple: 0 }, script: repeat(2) }
  const [theirs, ours] = await observeBoth(whole, scenario)
  assert.deepEqual([waitsOf(theirs), /^TypeError: factor must be/.test(ours.error)], [[200, 0], true])
})

test('a numOfAttempts of -1 or 2.5 is refused', async () => {
  for (const [numOfAttempts, calls] of [
    [-1, 1],
    [2.5, 3],
  ]) {
    const scenario = {
      rows: pick(rows, '{ numOfAttempts }'),
      variables: { numOfAttempts },
      script: repeat(9),
    }
    const [theirs, ours] = await observeBoth(bare, scenario)
    assert.deepEqual([startsOf(theirs).length, startsOf(ours).length], [calls, 0])
    assert.match(ours.error, /^TypeError: retriesMax must be/)
  }
})
