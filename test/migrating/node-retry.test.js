import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import nodeRetry from 'retry'
import retry from '../../src/index.ts'
import { evaluate } from '../manual/tables.js'
import { sleep } from '../support/time.js'
import { fromNodeRetry } from './blocks.js'
import { checkOtherRows, compareRows, DEFAULTS, maybe, merge, observeBoth, pick } from './compare.js'
import { compareOnAnyOptions, observeEach } from './node-options.js'
import { readMove } from './pages.js'
import { callsOf, observe, repeat, valuesOf, waitsOf } from './world.js'

/** Retries `fn` under `operation`, and ends with the last error. */
const operate = (operation, fn) =>
  new Promise((resolve, reject) =>
    operation.attempt((attempt) =>
      fn(attempt).then(resolve, (error) => operation.retry(error) || reject(error)),
    ),
  )

describe('fromNodeRetry', () => {
  const sides = [
    ({ fn }, options) => operate(nodeRetry.operation(options), () => fn()),
    ({ fn }, options) => retry(fn, fromNodeRetry(options)),
  ]
  compareOnAnyOptions('node-retry', sides, ['final', 'slow', 'bug'])

  for (const [name, options, waits] of [
    ["retries: '3'", { retries: '3' }, [1000, 2000, 4000]],
    ['retries: undefined', { retries: undefined }, []],
    ['retries: NaN', { retries: NaN }, []],
    ['minTimeout: undefined', { retries: 2, minTimeout: undefined }, [0, 0]],
    ['an array', [30, 10, 40_000], [30, 10, 40_000]],
    ['inherited options', Object.create({ retries: 1 }), [1000]],
    ['a factor below 1', { retries: 2, factor: 0.5 }, [500, 1000]],
    ['a factor of 0', { retries: 2, factor: 0 }, [0, 1000]],
    ['a wait too long for a timer', { retries: 2, factor: 1e9 }, [1000, 1]],
  ]) {
    test(`waits as node-retry does for ${name}`, async () =>
      assert.deepEqual((await observeEach(sides, options, { script: repeat(40) })).map(waitsOf), [
        waits,
        waits,
      ]))
  }

  test('refuses a minTimeout above maxTimeout, as node-retry does', () => {
    for (const start of [(options) => nodeRetry.operation(options), fromNodeRetry])
      assert.throws(() => start({ maxTimeout: 500 }), /minTimeout/)
  })

  for (const retries of [Infinity, Number.MAX_SAFE_INTEGER]) {
    test(`goes on for ever under retries: ${retries}`, async () => {
      const options = { retries, maxTimeout: 4000 }
      const ours = await observe((world) => sides[1](world, options), { script: repeat(1500) })
      assert.deepEqual([callsOf(ours), [...new Set(waitsOf(ours))]], [1501, [1000, 2000, 4000]])
    })
  }

  test('does not sort random waits, as node-retry does', async () => {
    const falling = (side) => (world, options) => {
      const draws = [0.9, 0.5, 0.1]
      Math.random = () => draws.shift()
      return side(world, options)
    }
    const both = await observeEach(
      sides.map(falling),
      { retries: 3, factor: 1, randomize: true },
      { script: repeat(9) },
    )
    assert.deepEqual(both.map(waitsOf), [
      [1100, 1500, 1900],
      [1900, 1500, 1100],
    ])
  })

  test('draws new waits for each call that shares its config', async () => {
    const config = fromNodeRetry({ retries: 1, randomize: true })
    const waitsAt = async (random) =>
      waitsOf(await observe(({ fn }) => retry(fn, config), { random, script: repeat(1) }))
    assert.deepEqual([await waitsAt(0), await waitsAt(0.5)], [[1000], [1500]])
  })
})

const given = { options: { retries: 3, randomize: false }, config: { retriesMax: 4, interval: 1000 } }

async function assertNumbersAttempts(there, here) {
  const script = repeat(2)
  const theirs = await observe(there, { script })
  assert.deepEqual(await observe((world) => evaluate(here, { ...world, ...given }), { script }), theirs)
  assert.deepEqual(valuesOf(theirs, 'call'), [[1], [2], [3]])
}

describe('the page for node-retry', () => {
  const { rows, options, bare, whole } = readMove('node-retry', {
    variables: {
      retries: maybe(0, 1, 2, 6, '3'),
      minTimeout: maybe(20, 400, '20'),
      maxTimeout: maybe(1000, 1500, 40_000),
      factor: maybe(1, 3),
      unref: maybe(true, false),
    },
    call: (fn, options) => operate(nodeRetry.operation(options), fn),
    imports: () => ({ retry: { default: nodeRetry } }),
  })
  const newOperation = () => nodeRetry.operation(given.options)

  compareRows('the defaults', options, bare)

  for (const kind of ['reset', 'bug', 'absent', 'final', 'slow']) {
    test(`its whole call ends alike for errors of the kind ${kind}`, async () => {
      for (const count of [2, 9])
        assert.deepEqual(...(await observeBoth(whole, { script: repeat(count, kind) })))
    })
  }

  test('node-retry ends with the most frequent error, and we with the last', async () => {
    const sides = await observeBoth(whole, { script: [...repeat(4, 'same'), ...repeat(1)] })
    assert.deepEqual(
      sides.map(({ error }) => error),
      ['Error: same', 'Error: reset 5'],
    )
  })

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
})
