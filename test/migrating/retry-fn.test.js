import assert from 'node:assert/strict'
import { test } from 'node:test'
import fc from 'fast-check'
import retryFn from 'retry-fn'
import retry from '../../src/index.ts'
import { evaluate, readSection, rowsOf } from '../manual/tables.js'
import { checkOtherRows, compareRows, DEFAULTS, maybe, merge, observeBoth, pick } from './compare.js'
import { observe, repeat, waitsOf } from './world.js'

const rows = rowsOf(readSection('retry-fn'))
const options = rows.filter(({ there }) => there.startsWith('{'))
const timeouts = options.filter(({ there }) => there.includes('timeout'))
const [retries] = pick(rows, '{ retries }')

const asPromise = (start) =>
  new Promise((resolve, reject) => start((error, ...values) => (error ? reject(error) : resolve(values))))

const library = {
  variables: {
    retries: maybe(0, 1, 2, 7),
    timeout: maybe(0, 50, 40_000),
    waitAfter: fc.constant(() => (n) => 7000 * n),
  },
  alternatives: [timeouts.map(({ there }) => there)],
  there(chosen, scope) {
    const first = chosen.length ? [merge(chosen, 'there', { ...retryFn, ...scope })] : []
    return asPromise((done) => retryFn(...first, scope.withCallback, done))
  },
  here(chosen, scope) {
    // As the note says, any options object needs the row for `retries`.
    const needed = chosen.length ? [retries, ...chosen] : []
    return retry(scope.withCallback, merge([...pick(rows, DEFAULTS), ...needed], 'here', scope))
  },
  // Beyond six waits, `exp(25)` is too long for a timer.
  adjust: (scenario) => ({ ...scenario, script: scenario.script.slice(0, 6) }),
  // Its `fib` and `leo` give waits such as 299.99999, which a timer makes 299. All the true times are multiples of 5.
  comparable(observed) {
    const waits = waitsOf(observed).map((ms) => Math.round(ms / 5) * 5)
    return { waits, value: observed.value, error: observed.error }
  },
}

compareRows('retry-fn', options, library)

const given = {
  options: { retries: 4, timeout: 10 },
  config: { isCb: 'all', retriesMax: 4, interval: 10, factor: 1 },
}
const valueOfCell = (cell, world, more) => evaluate(cell, { ...given, fn: world.withCallback, ...more })

checkOtherRows('retry-fn', rows, options, {
  async 'retry.bind(null, options)'({ there, here }) {
    const scenario = { script: repeat(3) }
    assert.deepEqual(
      await observe((world) => valueOfCell(here, world)(world.withCallback), scenario),
      await observe(
        (world) =>
          asPromise((done) => valueOfCell(there, world, { retry: retryFn })(world.withCallback, done)),
        scenario,
      ),
    )
  },
  async 'retry(options, fn, done)'({ there, here }) {
    const run = (cell, script, more) =>
      observe((world) => asPromise((done) => valueOfCell(cell, world, { done, ...more })), { script })
    assert.deepEqual(await run(here, repeat(9)), await run(there, repeat(9), { retry: retryFn }))
    const sides = [
      await run(there, [], { retry: retryFn }),
      await run(here, []),
      await run(here, [], { config: { isCb: true } }),
    ]
    assert.deepEqual(
      sides.map(({ value }) => value),
      [['order', 'extra'], [['order', 'extra']], ['order']],
    )
  },
})

test("retry-fn's first attempt starts from a timer, and ours at once", async () => {
  const thenNote = (side) => (chosen, scope) => {
    const call = library[side](chosen, scope)
    scope.note('returned')
    return call
  }
  const sides = await observeBoth(
    { ...library, there: thenNote('there'), here: thenNote('here') },
    { script: [] },
  )
  assert.deepEqual(
    sides.map(({ events }) => events[0].name),
    ['returned', 'call'],
  )
})
