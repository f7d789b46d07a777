import assert from 'node:assert/strict'
import { test } from 'node:test'
import backoff from 'backoff'
import fc from 'fast-check'
import { evaluate, readSection, rowsOf } from '../manual/tables.js'
import { onFakeTime, sleep } from '../support/time.js'
import { checkOtherRows, compareRows, DEFAULTS, maybe, merge, observeBoth, pick } from './compare.js'
import { callsOf, repeat } from './world.js'

const rows = rowsOf(readSection('backoff'))
const [plainCall, events, random, abort] = pick(
  rows,
  'backoff.call(fn, ...args, callback)',
  "call.on('call', before).on('callback', after)",
  '{ randomisationFactor }',
  'call.abort()',
)
const strategies = rows.filter(({ there }) => there.includes('setStrategy'))
const compared = rows.filter((row) => row.there !== DEFAULTS && row !== plainCall)
const noting = (name) => (world) => world.note.bind(null, name)
const ABORT_AT = 333

const library = {
  kinds: ['absent', 'fatal'],
  given: { args: [1, 2], listener: noting('backoff'), before: noting('before'), after: noting('after') },
  variables: {
    n: fc.constantFrom(1, 2, 6),
    test: fc.constant(
      ({ note }) =>
        (error) =>
          note('test', error) && error.code !== 'ENOENT',
    ),
    initialDelay: maybe(20, 400),
    maxDelay: maybe(1500, 40_000),
    factor: maybe(3),
    randomisationFactor: maybe(0.3, 1),
  },
  alternatives: [strategies.map(({ there }) => there)],

  there: (chosen, scope) =>
    new Promise((resolve, reject) => {
      const callback = (error, ...values) => (error ? reject(error) : resolve(values))
      const call = evaluate(plainCall.there, { ...scope, backoff, fn: scope.withCallback, callback })
      const more = chosen.includes(random) && evaluate(random.there, scope)
      const withMore = (Strategy) =>
        class extends Strategy {
          constructor(options) {
            super({ ...options, ...more })
          }
        }
      const FibonacciStrategy = withMore(backoff.FibonacciStrategy)
      const ExponentialStrategy = withMore(backoff.ExponentialStrategy)
      if (more) call.setStrategy(new FibonacciStrategy())
      for (const row of chosen) {
        const apply = () => evaluate(row.there, { ...scope, call, FibonacciStrategy, ExponentialStrategy })
        if (row === abort) setTimeout(apply, ABORT_AT)
        else apply()
      }
      call.start()
    }),

  here(chosen, scope) {
    const controller = new AbortController()
    setTimeout(() => controller.abort(new Error('Backoff aborted.')), ABORT_AT)
    const objects = [...pick(rows, DEFAULTS), ...chosen.filter((row) => row !== events)]
    const config = merge(objects, 'here', { ...scope, controller })
    return evaluate((chosen.includes(events) ? events : plainCall).here, {
      ...scope,
      fn: scope.withCallback,
      config,
    })
  },

  // Our wrapper still hears the callback of an attempt that was aborted.
  comparable: (observed) => ({
    ...observed,
    events: observed.events.filter(({ name, at }) => name !== 'after' || at <= observed.at),
  }),
}

compareRows('backoff', compared, library)

checkOtherRows('backoff', rows, compared, {
  async 'backoff.call(fn, ...args, callback)'() {
    const [theirs, ours] = await observeBoth(library, { script: repeat(13) })
    assert.deepEqual([ours, ours.value, callsOf(ours)], [theirs, ['order', 'extra'], 14])
  },
})

test('after an abort, only our listener hears the running attempt', async () => {
  const sides = await observeBoth(library, { rows: [events, abort], script: [{ takes: 600 }] })
  assert.deepEqual(
    sides.map((side) => side.events.map(({ name }) => name)),
    [
      ['before', 'call'],
      ['before', 'call', 'after'],
    ],
  )
})

const manuals = {
  there(n, onReady, onFail) {
    const manual = backoff.fibonacci().on('ready', onReady).on('fail', onFail)
    manual.failAfter(n)
    return manual
  },
  here: (n, ...listeners) =>
    evaluate('createBackoff')(merge(pick(rows, DEFAULTS, 'call.failAfter(n)'), 'here', { n }), ...listeners),
}

/** Runs `drive(manual)`, and gives what the object reports. `whenReady(manual)` runs inside its listener. */
async function reportsOf(side, n, drive, whenReady) {
  const reports = []
  const note = (what) => reports.push(`${what} at ${performance.now()}`)
  await onFakeTime(async () => {
    const manual = manuals[side](
      n,
      () => note('ready') && whenReady?.(manual),
      () => note('fail'),
    )
    await drive(manual, note)
  })
  return reports
}

const perform = (actions) => async (manual, note) => {
  for (const action of actions) {
    try {
      if (typeof action === 'number') await sleep(action)
      else manual[action]()
    } catch {
      note('refused')
    }
  }
}

test('the manual object reports as the real one does, whatever is called when', () =>
  fc.assert(
    fc.asyncProperty(
      fc.constantFrom(1, 2, 4),
      fc.array(fc.constantFrom('backoff', 'backoff', 'backoff', 'reset', 33, 1001, 1001), {
        maxLength: 40,
        size: 'max',
      }),
      async (n, actions) =>
        assert.deepEqual(
          await reportsOf('here', n, perform(actions)),
          await reportsOf('there', n, perform(actions)),
        ),
    ),
    { seed: 1, numRuns: 200 },
  ))

test('the manual object starts over after fail', async () => {
  const drive = perform(['backoff', 1000, 'backoff', 'backoff', 1000, 'backoff'])
  for (const side of ['there', 'here'])
    assert.deepEqual(await reportsOf(side, 1, drive), [
      'ready at 100',
      'fail at 1000',
      'ready at 1100',
      'fail at 2000',
    ])
})

test('only the real backoff object miscounts when it is called from its ready listener', async () => {
  const waitsUntilFail = (drive, makeListener) =>
    ['there', 'here'].reduce(async (counts, side) => {
      const earlier = await counts
      const reports = await reportsOf(side, 2, drive, makeListener())
      return [...earlier, reports.findIndex((report) => report.startsWith('fail'))]
    }, [])
  assert.deepEqual(await waitsUntilFail(perform(['backoff']), () => (manual) => manual.backoff()), [3, 2])
  function resetOnce() {
    let resets = 0
    return (manual) => resets++ || manual.reset()
  }
  // One wait comes before the reset.
  assert.deepEqual(await waitsUntilFail(perform(Array(4).fill(['backoff', 1000]).flat()), resetOnce), [2, 3])
})

test("failAfter('3') makes four calls here, and backoff itself never gives up", async () => {
  const scenario = { rows: pick(rows, 'call.failAfter(n)'), variables: { n: '3' }, script: repeat(40) }
  assert.deepEqual((await observeBoth(library, scenario)).map(callsOf), [41, 4])
})

test('the manual object floods a server that hangs up if it is reset on each connection, and not as the page says', async () => {
  async function connectionsInAMinute(resetAfter) {
    let connections = 0
    await onFakeTime(async () => {
      const manual = manuals.here(undefined, connect)
      async function connect() {
        if (performance.now() > 60_000) return
        connections++
        const lasted = setTimeout(manual.reset, resetAfter)
        await sleep(5)
        clearTimeout(lasted)
        manual.backoff()
      }
      await connect()
    })
    return connections
  }
  assert.deepEqual([await connectionsInAMinute(0), await connectionsInAMinute(10_000)], [572, 15])
})
