// Runs a table's rows on both sides, alone and combined, over seeded scripts of failures.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import { isDeepStrictEqual } from 'node:util'
import fc from 'fast-check'
import { evaluate } from '../manual/tables.js'
import { observe } from './world.js'

export const runs = Number(process.env.MODEL_RUNS ?? 400)
export const seed = Number(process.env.MODEL_SEED ?? 1)

export const DEFAULTS = 'The defaults'

/** One of `values`, or unset. A function is called with the world, so that each run has its own. */
export const maybe = (...values) => fc.constantFrom(undefined, ...values)

/** Merges the objects of one `column`. */
export const merge = (rows, column, scope) =>
  Object.assign({}, ...rows.map((row) => evaluate(row[column], scope)))

/** Most of the other libraries take an `undefined` for a value, so an unset option must be left out. */
export const withoutUnset = (options) =>
  Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined))

/** The rows with these "there" cells. */
export const pick = (rows, ...cells) =>
  cells.map((cell) => rows.find(({ there }) => there === cell) ?? assert.fail(`no row for ${cell}`))

/** Observes one side of a `library`. `variables` are the old options. */
export function observeSide(library, side, { rows = [], variables, ...scenario }) {
  return observe((world) => {
    const unset = Object.keys(library.variables).map((name) => [name, undefined])
    const values = Object.entries({ ...library.given, ...variables }).map(([name, value]) => [
      name,
      typeof value === 'function' ? value(world) : value,
    ])
    return library[side](rows, { ...world, ...Object.fromEntries([...unset, ...values]) })
  }, scenario)
}

export const observeBoth = async (library, scenario) => [
  await observeSide(library, 'there', scenario),
  await observeSide(library, 'here', scenario),
]

function scenarios({ variables, kinds = [], logTakes = maybe(), adjust = (scenario) => scenario }, choices) {
  const step = (kind) => fc.record({ kind, takes: fc.constantFrom(0, 0, 20, 600) })
  const usual = { arbitrary: fc.constant('reset'), weight: 6 }
  const kind = fc.oneof(usual, { arbitrary: fc.constantFrom('reset', ...kinds), weight: 2 })
  const script = fc.oneof(
    fc.array(step(kind), { maxLength: 12, size: 'max' }),
    fc.array(step(usual.arbitrary), { minLength: 12, maxLength: 12 }),
  )
  // With these, every wait is a whole number of ms, so rounding plays no part.
  const random = fc.constantFrom(0, 0.25, 0.75)
  return fc
    .record({ rows: choices, variables: fc.record(variables), script, random, logTakes })
    .map((scenario) => {
      const words = scenario.rows.flatMap(({ there }) => there.match(/\w+/g))
      const used = Object.entries(scenario.variables).filter(([name]) => words.includes(name))
      return adjust({ ...scenario, variables: Object.fromEntries(used) })
    })
}

/**
 * Tests that `rows` give the same calls, waits, hook calls and outcome on both sides. A `library` has:
 *
 * - `there(rows, scope)` and `here(rows, scope)`, which make one call with those rows.
 * - `variables`: what to draw for each name in a "there" cell. `given` has the values of names whose row is not chosen.
 * - `kinds`: the kinds of failure to draw, besides a reset.
 * - `alternatives`: lists of "there" cells that exclude each other.
 * - `adjust(scenario)` and `comparable(observed, scenario)`, which leave out a difference that the page states.
 */
export function compareRows(name, rows, library) {
  const { alternatives = [], comparable = (observed) => observed } = library
  const excludes = (a, b) => alternatives.some((list) => list.includes(a.there) && list.includes(b.there))
  const see = async (side, scenario, rows = scenario.rows) =>
    comparable(await observeSide(library, side, { ...scenario, rows }), scenario)
  const check = (choices, numRuns, more) =>
    fc.assert(
      fc.asyncProperty(scenarios(library, choices), async (scenario) => {
        const theirs = await see('there', scenario)
        assert.deepEqual(await see('here', scenario), theirs)
        await more?.(scenario, theirs)
      }),
      { seed, numRuns: Math.ceil(numRuns), includeErrorInReport: true },
    )

  test(`${name}, with no row`, () => check(fc.constant([]), runs / 8))

  for (const row of rows) {
    test(`${name}, with ${row.there}`, async () => {
      let isNeeded = false
      await check(fc.constant([row]), runs / 8, async (scenario, theirs) => {
        isNeeded ||= !isDeepStrictEqual(await see('here', scenario, []), theirs)
      })
      assert.ok(isNeeded, 'some script shows the lack of the row')
    })
  }

  // In any order, so two rows that set one option would show.
  const combined = fc
    .shuffledSubarray(rows, { minLength: 2 })
    .map((some) => some.filter((row, index) => !some.slice(0, index).some((other) => excludes(row, other))))
  test(`${name}, with rows combined`, () => check(combined, runs))
}

/** Tests each row that `compareRows` has not got. `checks` has a function of the row for each "there" cell. */
export function checkOtherRows(name, all, compared, checks) {
  const others = all.filter((row) => row.there !== DEFAULTS && !compared.includes(row))
  test(`${name}: every row has a test`, () =>
    assert.deepEqual(
      others.map(({ there }) => there),
      Object.keys(checks),
    ))
  for (const row of others) test(`${name}: ${row.there}`, () => checks[row.there](row))
}
