// node-retry, and the two libraries that are built on it.
import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import asyncRetry from 'async-retry'
import promiseRetry from 'promise-retry'
import nodeRetry from 'retry'
import retry from '../../src/index.ts'
import { evaluate, readPage } from '../support/migration.js'
import { sleep } from '../support/time.js'
import { edit } from './blocks.js'
import { checkOtherRows, compareRows, DEFAULTS, maybe, merge, observeBoth, pick } from './compare.js'
import { readMove } from './pages.js'
import { callsOf, observe, repeat, steps, valuesOf, waitsOf } from './world.js'

const shared = {
  given: { minTimeout: 200 },
  variables: {
    retries: maybe(0, 1, 2, 6),
    minTimeout: maybe(0, 20, 400),
    maxTimeout: maybe(1000, 1500, 40_000),
    factor: maybe(1, 3),
    unref: maybe(true, false),
    randomize: maybe(true, false),
    maxRetryTime: maybe(0, 100, 700, 5000),
  },
  alternatives: [['{ retries }', '{ forever: true, retries }']],
  // A wait of 1 ms would show the rounding.
  adjust: (scenario) => (scenario.variables.minTimeout === 0 ? { ...scenario, random: 0 } : scenario),
}

/** Retries `fn` under `operation`. */
const operate = (operation, fn) =>
  new Promise((resolve, reject) =>
    operation.attempt((attempt) =>
      fn(attempt).then(resolve, (error) => operation.retry(error) || reject(operation.mainError())),
    ),
  )

const moves = {
  'async-retry': readMove('async-retry', {
    ...shared,
    kinds: ['missing', 'bug', 'absent'],
    call: asyncRetry,
    imports: (addRows) => ({ 'async-retry': { default: (fn, options) => asyncRetry(fn, addRows(options)) } }),
  }),
  'promise-retry': readMove('promise-retry', {
    ...shared,
    kinds: ['missing', 'bug', 'absent', 'final'],
    call: (fn, options) => promiseRetry((again) => fn().catch(again), options),
    imports: (addRows) => ({
      'promise-retry': { default: (fn, options) => promiseRetry(fn, addRows(options)) },
    }),
  }),
  'node-retry': readMove('node-retry', {
    ...shared,
    kinds: ['bug', 'absent', 'final'],
    call: (fn, options) => operate(nodeRetry.operation(options), fn),
    imports: (addRows) => ({
      retry: { default: { operation: (options) => nodeRetry.operation(addRows(options)) } },
    }),
  }),
}

for (const [name, { rows, options, bare, whole }] of Object.entries(moves)) {
  describe(name, () => {
    compareRows('the defaults', options, bare)
    compareRows('the whole call', options, whole)

    const withFactor = (factor) => ({ rows: pick(rows, '{ factor, unref }'), variables: { factor } })

    test('it sorts its waits, and we do not', async () => {
      assert.deepEqual((await observeBoth(whole, { ...withFactor(0.5), script: repeat(2) })).map(waitsOf), [
        [25, 50],
        [200, 100],
      ])
    })

    test('a factor of 0 is refused', async () => {
      const [theirs, ours] = await observeBoth(whole, { ...withFactor(0), script: repeat(1) })
      assert.deepEqual([theirs.value, /^TypeError: factor must be/.test(ours.error)], ['order', true])
    })

    test(`it ends with ${name === 'promise-retry' ? 'the last' : 'the most frequent'} error, and we with the last`, async () => {
      const sides = await observeBoth(bare, { script: [...repeat(10, 'same'), ...repeat(1)] })
      assert.deepEqual(
        sides.map(({ error }) => error),
        [name === 'promise-retry' ? 'Error: reset 11' : 'Error: same', 'Error: reset 11'],
      )
    })
  })
}

const given = { options: { retries: 3, randomize: false }, config: { retriesMax: 4, interval: 1000 } }

async function assertNumbersAttempts(there, here) {
  const script = repeat(2)
  const theirs = await observe(there, { script })
  assert.deepEqual(await observe((world) => evaluate(here, { ...world, ...given }), { script }), theirs)
  assert.deepEqual(valuesOf(theirs, 'call'), [[1], [2], [3]])
}

/** Runs the whole call with ten retries, and with an edit to each side's block. */
function withEdits(
  { rows, whole, blocks },
  scenario,
  editBefore = (code) => code,
  editAfter = (code) => code,
) {
  const library = {
    ...whole,
    there: (chosen, scope) => whole.there(chosen, scope, editBefore(blocks.before)),
    here: (chosen, scope) => whole.here(chosen, scope, editAfter(blocks.after)),
  }
  return observeBoth(library, { rows: pick(rows, '{ retries }'), variables: { retries: 10 }, ...scenario })
}

describe('async-retry', () => {
  const move = moves['async-retry']
  const missing = { script: repeat(20, 'missing') }
  const bail = "return bail(new Error('no such order'))"
  const mark = "throw Object.assign(new Error('no such order'), { retryable: false })"

  checkOtherRows('async-retry', move.rows, move.options, {
    'retry((bail, attempt) => fn(attempt), options)': ({ there, here }) =>
      assertNumbersAttempts((world) => evaluate(there, { ...world, ...given, retry: asyncRetry }), here),
  })

  test('what was a bail gets one call, and a bail that is left in gets 11', async () => {
    assert.deepEqual((await withEdits(move, missing)).map(callsOf), [1, 1])
    const leaveIn = (code) => edit(edit(code, mark, bail), 'async ()', 'async (bail)')
    const [, ours] = await withEdits(move, missing, undefined, leaveIn)
    assert.deepEqual([callsOf(ours), ours.error], [11, 'TypeError: bail is not a function'])
  })

  test('.catch(bail) does nothing if it is left in, and the page has its replacement', async () => {
    const [replacement] = readPage('from-async-retry').match(/(?<=`)\.catch\(\(error\).*(?=`)/)
    const catching = (text) => (code) => edit(code, 'findOrder(42)', `findOrder(42)${text}`)
    const leaveIn = (code) => edit(catching('.catch(bail)')(code), 'async ()', 'async (bail)')
    const run = (editAfter) => withEdits(move, { script: repeat(20) }, catching('.catch(bail)'), editAfter)
    const [theirs, ours] = await run(catching(replacement))
    assert.deepEqual([ours, callsOf(theirs)], [theirs, 1])
    const [, leftIn] = await run(leaveIn)
    assert.deepEqual([callsOf(leftIn), leftIn.error], [11, 'Error: reset 11'])
  })

  test('bail: true is retryable: false', async () => {
    const withFlag = (code) => edit(code, bail, mark.replace('retryable: false', 'bail: true'))
    assert.deepEqual(...(await withEdits(move, missing, withFlag)))
  })

  test('bail lets fn run on', async () => {
    const runOn = (code) => edit(code, bail, "{ bail(new Error('stop')); note('after') }")
    const [theirs] = await withEdits(move, missing, runOn)
    assert.deepEqual([theirs.error, valuesOf(theirs, 'after').length], ['Error: stop', 1])
  })

  test('we await onRetry, and it does not', async () => {
    assert.deepEqual((await withEdits(move, { script: repeat(1), logTakes: 40 })).map(waitsOf), [
      [200],
      [240],
    ])
  })
})

describe('promise-retry', () => {
  const move = moves['promise-retry']
  checkOtherRows('promise-retry', move.rows, move.options, {})

  test('a plain throw gets one call, and retry(error) 11', async () => {
    for (const [kind, calls] of Object.entries({ missing: 1, absent: 1, reset: 11 }))
      assert.deepEqual(
        (await withEdits(move, { script: repeat(20, kind) })).map(callsOf),
        [calls, calls],
        kind,
      )
  })

  test('.catch(retry) stays as it is', async () => {
    const passOn = (code) => code.replace(/\.catch\(\(error\).*?\n {4}\}\)/s, '.catch(retry)')
    const [theirs, ours] = await withEdits(
      move,
      { script: steps('bug', 'absent', 'missing') },
      passOn,
      passOn,
    )
    assert.deepEqual([ours, callsOf(theirs)], [theirs, 3])
  })

  test('if the library is imported as retry, a leftover retry(error) lets the call resolve', async () => {
    // The catch only keeps the misplaced call's rejection from ending the test.
    const leftover = (error) => void retry(error).catch(() => {})
    const ours = await observe(({ fn }) => retry(() => fn().catch(leftover)), { script: repeat(9) })
    assert.deepEqual([callsOf(ours), ours.error], [1, undefined])
  })

  test('a retryIf serves if the error alone tells', async () => {
    const byError = (code) => edit(code, '() => wantsRetry', "(error) => Object(error).code === 'ECONNRESET'")
    for (const kind of move.whole.kinds)
      assert.deepEqual(...(await withEdits(move, { script: steps('reset', kind) }, undefined, byError)))
  })
})

describe('node-retry', () => {
  const { rows, options, bare } = moves['node-retry']
  const newOperation = () => nodeRetry.operation(given.options)

  checkOtherRows('node-retry', rows, options, {
    'operation.attempt(fn)': ({ here }) =>
      assertNumbersAttempts(({ fn }) => operate(newOperation(), fn), here),

    async 'operation.errors()'({ there, here }) {
      const script = repeat(9)
      const theirs = await observe(
        ({ fn, note }) => {
          const operation = newOperation()
          return operate(operation, () => fn()).finally(() =>
            note('errors', ...evaluate(there, { operation })),
          )
        },
        { script },
      )
      const ours = await observe(
        ({ fn, note }) =>
          retry(fn, { ...given.config, ...evaluate(here, { report: (list) => note('errors', ...list) }) }),
        { script },
      )
      assert.deepEqual([ours, valuesOf(theirs, 'errors')[0].length], [theirs, 4])
    },

    async 'operation.stop()'({ there, here }) {
      const script = repeat(9)
      const theirs = await observe(
        ({ fn }) => {
          const operation = newOperation()
          setTimeout(() => evaluate(there, { operation }), 1500)
          return Promise.race([operate(operation, () => fn()), sleep(1e6, 'never told')])
        },
        { script },
      )
      const ours = await observe(
        ({ fn }) => {
          const controller = new AbortController()
          setTimeout(() => controller.abort('stop'), 1500)
          return retry(fn, { ...given.config, ...evaluate(here, { controller }) })
        },
        { script },
      )
      assert.deepEqual([ours.events, callsOf(ours)], [theirs.events, 2])
      assert.deepEqual([theirs.value, ours.error], ['never told', 'stop'])
    },

    'retry.timeouts(options)'({ there, here }) {
      const config = merge(pick(rows, DEFAULTS), 'here')
      assert.deepEqual(evaluate(here, { config }), evaluate(there, { retry: nodeRetry, options: {} }))
    },
  })

  test('with randomize and a factor below 2, its sorting shows too', async () => {
    const chosen = pick(rows, '{ retries }', '{ randomize }', '{ factor, unref }')
    const withDraws = (side) => (rows, scope) => {
      const draws = [0.75, 0]
      Math.random = () => draws.shift()
      return bare[side](rows, scope)
    }
    const sides = await observeBoth(
      { ...bare, there: withDraws('there'), here: withDraws('here') },
      { rows: chosen, variables: { retries: 2, randomize: true, factor: 1.5 }, script: repeat(2) },
    )
    assert.deepEqual(sides.map(waitsOf), [
      [1500, 1750],
      [1750, 1500],
    ])
  })
})
