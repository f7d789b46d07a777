import assert from 'node:assert/strict'
import { test } from 'node:test'
import * as isNetworkError from 'is-network-error'
import pRetry, { AbortError, makeRetriable } from 'p-retry'
import pRetry4 from 'p-retry4'
import pRetry6 from 'p-retry6'
import retry from '../../src/index.ts'
import { evaluate, readPage, rowsOf } from '../support/migration.js'
import { reset, serve } from '../support/real.js'
import { abortAfter } from '../support/time.js'
import { edit } from './blocks.js'
import { checkOtherRows, compareRows, maybe, merge, observeBoth, observeSide, pick } from './compare.js'
import { readMove } from './pages.js'
import { callsOf, observe, repeat, startsOf, steps, valuesOf, waitsOf } from './world.js'

const importsOf = (real) => (addRows) => ({
  'p-retry': { default: (fn, options) => real(fn, addRows(options)), AbortError },
  'is-network-error': isNetworkError,
})

const traits = {
  call: pRetry,
  imports: importsOf(pRetry),
  kinds: ['missing', 'fatal', 'bug', 'network', 'free'],
  logTakes: maybe(40),
  variables: {
    retries: maybe(0, 1, 2, 6, Infinity),
    minTimeout: maybe(0, 20, 400),
    maxTimeout: maybe(0, 60, 1500, 40_000),
    factor: maybe(1, 3),
    unref: maybe(true, false),
    randomize: maybe(true, false),
    signal: maybe(
      () => abortAfter(13),
      () => abortAfter(333),
      () => AbortSignal.abort('stop'),
    ),
    maxRetryTime: maybe(0, 501, 5001),
  },
  adjust: (scenario) => ('maxRetryTime' in scenario.variables ? { ...scenario, logTakes: 0 } : scenario),
  comparable(observed, { variables: { maxRetryTime = Infinity } }) {
    const timeOf = (at) => (at < maxRetryTime ? at : 'late')
    const events = observed.events.map((event) => ({ ...event, at: timeOf(event.at) }))
    // After an abort in the middle of a hook, our `onAttemptFail` runs to its end.
    if (observed.error === 'stop')
      return { events: events.filter(({ name }) => name !== 'judge'), error: 'stop' }
    return {
      ...observed,
      events,
      at: timeOf(observed.at),
      isUnref: maxRetryTime < Infinity || observed.isUnref,
    }
  },
}
const move = readMove('p-retry', traits)
const { rows, options, blocks } = move
const [line] = pick(rows, '{ maxRetryTime }')
const objects = (chosen) => chosen.filter((row) => row !== line)

/** Puts the line for `maxRetryTime` where the page says, if it is among the rows. */
function withLine(code, chosen) {
  if (!chosen.includes(line)) return code
  const withDuration = edit(code, 'onAttemptFail({', 'onAttemptFail({ duration,')
  return edit(withDuration, '\n    return ', `\n${line.here}\nreturn `)
}

const whole = {
  ...move.whole,
  here: (chosen, scope, code = blocks.after) =>
    move.whole.here(objects(chosen), scope, withLine(code, chosen)),
}

const withFreeFailures = {
  ...whole,
  kinds: [...traits.kinds, ...Array(6).fill('free')],
  there: (chosen, scope) =>
    whole.there([...chosen, { there: '{ shouldConsumeRetry: ({ error }) => !isFree(error) }' }], scope),
  here(chosen, scope) {
    const code = blocks.after.split('const order =')[0] + withLine(blocks.more[0], chosen)
    const merged = merge(objects(chosen), 'here', scope)
    return whole.here([], { ...scope, merged }, edit(code, ' }\nconst waits', ', ...merged }\nconst waits'))
  },
}

compareRows('the defaults', objects(options), move.bare)
compareRows('the whole call', options, whole)
compareRows('shouldConsumeRetry', options, withFreeFailures)

async function assertAlike(there, here, script) {
  const theirs = await observe(there, { script })
  assert.deepEqual(await observe(here, { script }), theirs)
  return theirs
}

const fast = { options: { retries: 3, minTimeout: 0 }, config: { retriesMax: 4 } }
const cell = (code, use) => (world) => use(evaluate(code, { ...world, ...fast, pRetry, makeRetriable }))

checkOtherRows('p-retry', rows, options, {
  async 'pRetry(fn, options)'({ there, here }) {
    const theirs = await assertAlike(...[there, here].map((code) => cell(code, (call) => call)), repeat(2))
    assert.deepEqual(valuesOf(theirs, 'call'), [[1], [2], [3]])
  },
  async 'makeRetriable(fn, options)'({ there, here }) {
    const theirs = await assertAlike(
      ...[there, here].map((code) => cell(code, (made) => made('a'))),
      repeat(5),
    )
    assert.deepEqual(valuesOf(theirs, 'call'), Array(4).fill(['a']))
  },
})

const tenRetries = { rows: pick(rows, '{ retries }'), variables: { retries: 10 } }
const callsOnBoth = async (library, scenario) => (await observeBoth(library, scenario)).map(callsOf)

test('an AbortError, a TypeError and an error that shouldRetry declines each get one call', async () => {
  for (const kind of ['missing', 'bug', 'fatal'])
    assert.deepEqual(await callsOnBoth(whole, { ...tenRetries, script: repeat(20, kind) }), [1, 1], kind)
})

test('the hook gets both numbers, also for the last failure, and nothing for an AbortError', async () => {
  const linesOf = async (script) =>
    (await observeBoth(whole, { script })).map((side) => valuesOf(side, 'log').flat())
  const lines = [4, 3, 2, 1, 0].map((left) => `attempt ${5 - left}: reset ${5 - left}; ${left} left`)
  assert.deepEqual(await linesOf(repeat(9)), [lines, lines])
  assert.deepEqual(await linesOf(steps('missing')), [[], []])
})

/** The number of POSTs that one `side` of the whole call sends to a server that resets each. It does not wait. */
async function postsBy(t, side, moreRows = []) {
  const { url, requests } = await serve(t, reset)
  const api = { findOrder: () => fetch(url, { method: 'POST' }) }
  const scope = { api, console: { log() {} }, Fatal: RangeError, retries: undefined, minTimeout: 0 }
  await assert.rejects(side([...moreRows, ...pick(rows, '{ minTimeout }')], scope), /TypeError: fetch failed/)
  return requests.length
}

test('a fetch that loses its connection gets 11 calls', async (t) => {
  for (const side of ['there', 'here'])
    assert.equal(await postsBy(t, whole[side], pick(rows, '{ retries }')), 11, side)
})

test('a free failure gives up when no retries are left', async () => {
  const script = [...repeat(4), ...repeat(9, 'free')]
  assert.deepEqual(await callsOnBoth(withFreeFailures, { script }), [5, 5])
})

test('with neither hook, isBug alone is enough', async () => {
  const cell = '{ onAttemptFail: ({ error }) => !isBug(error) }'
  const code = `${blocks.after.split('const order =')[0]}
    const order = await retry(getOrder, { retriesMax: 5, interval: 100, ...${cell} })`
  const library = {
    ...whole,
    there: (_rows, scope) =>
      whole.there([{ there: '{ shouldRetry: undefined, onFailedAttempt: undefined }' }], scope),
    here: (_rows, scope) => whole.here([], scope, code),
  }
  for (const kind of traits.kinds)
    assert.deepEqual(...(await observeBoth(library, { script: repeat(9, kind) })))
})

test('as a retryIf, isBug would retry what was an AbortError', async () => {
  const code = edit(blocks.after, 'retriesMax: 5,', 'retriesMax: 5, retryIf: (error) => !isBug(error),')
  const library = { ...whole, here: (chosen, scope) => whole.here(chosen, scope, code) }
  assert.deepEqual(await callsOnBoth(library, { ...tenRetries, script: repeat(20, 'missing') }), [1, 11])
})

test('retriesConsumed and retryDelay are currentRetry and delay', async () => {
  const theirs = await assertAlike(
    ({ fn, note }) =>
      pRetry(() => fn(), {
        retries: 2,
        onFailedAttempt: ({ retriesConsumed, retryDelay }) => note('hook', retriesConsumed, retryDelay),
      }),
    ({ fn, note }) =>
      retry(fn, {
        interval: 1000,
        onAttemptFail: ({ currentRetry, delay }) => note('hook', currentRetry, delay),
        onGiveUp: ({ currentRetry }) => note('hook', currentRetry, 0),
      }),
    repeat(9),
  )
  assert.deepEqual(valuesOf(theirs, 'hook').flat(), [0, 1000, 1, 2000, 2, 0])
})

// The differences that the page states.

test('the mark stops an outer call too, and an AbortError does not', async () => {
  const nested = {
    ...whole,
    there: (chosen, scope) => pRetry(() => whole.there(chosen, scope), { retries: 2 }),
    here: (chosen, scope) => retry(() => whole.here(chosen, scope)),
  }
  assert.deepEqual(await callsOnBoth(nested, { script: repeat(9, 'missing') }), [3, 1])
})

test('a value that is not an Error gets one call, and is not replaced', async () => {
  const [theirs, ours] = await observeBoth(whole, { script: repeat(9, 'text') })
  assert.match(theirs.error, /^TypeError: Non-error was thrown/)
  assert.deepEqual([ours.error, callsOf(theirs), callsOf(ours)], ['text 1', 1, 1])
})

test('a factor of 0 is refused, and waits are not rounded', async () => {
  const run = (factor) =>
    observeBoth(whole, { rows: pick(rows, '{ factor, unref }'), variables: { factor }, script: repeat(4) })
  const [theirs, ours] = await run(0)
  assert.deepEqual(waitsOf(theirs), [100, 100, 100, 100])
  assert.match(ours.error, /^TypeError: factor must be/)
  assert.deepEqual((await run(1.5)).map(waitsOf), [
    [100, 150, 225, 338],
    [100, 150, 225, 337],
  ])
})

test('an abort does not wait for the running attempt or hook', async () => {
  const aborted = { rows: pick(rows, '{ signal }'), variables: { signal: () => abortAfter(50) } }
  for (const slow of [{ script: [{ takes: 600 }] }, { script: repeat(1), logTakes: 600 }]) {
    const sides = await observeBoth(whole, { ...aborted, ...slow })
    assert.deepEqual(
      sides.flatMap(({ error, at }) => [error, at]),
      ['stop', 600, 'stop', 50],
    )
  }
})

test("under maxRetryTime, the last wait is not shortened, and the hook's time counts later", async () => {
  const limited = { rows: [line], variables: { maxRetryTime: 150 }, script: repeat(9) }
  assert.deepEqual((await observeBoth(whole, limited)).map(startsOf), [
    [0, 100, 150],
    [0, 100, 300],
  ])
  assert.deepEqual(await callsOnBoth(whole, { ...limited, logTakes: 200 }), [1, 2])
})

test('maxTime cuts an attempt short, and maxRetryTime does not', async () => {
  const rows = [{ there: '{ maxRetryTime: 150 }', here: '{ maxTime: 150 }' }]
  const [theirs, ours] = await observeBoth(whole, { rows, script: [{ takes: 600 }] })
  assert.deepEqual([theirs.value, ours.error], ['order', 'TimeoutError: maxTime of 150 ms has passed'])
})

for (const [version, real] of [
  [4, pRetry4],
  [6, pRetry6],
]) {
  const hooks = `{
    onFailedAttempt: (error) => console.log(\`attempt \${error.attemptNumber}: \${error.message}; \${error.retriesLeft} left\`),
    shouldRetry: (error) => !(error instanceof RangeError),
  }`
  const { whole: older, bare } = readMove('p-retry', { ...traits, call: real, imports: importsOf(real) })
  const run = async (script) => [
    await observeSide(older, 'there', { rows: [{ there: hooks }], script }),
    await observeSide(whole, 'here', { script }),
  ]

  test(`version ${version} has the counts on the error, and the page's hook logs the same`, async () => {
    const [theirs, ours] = await run(repeat(9))
    assert.equal(valuesOf(theirs, 'log').length, 5)
    assert.deepEqual([valuesOf(ours, 'log'), startsOf(ours)], [valuesOf(theirs, 'log'), startsOf(theirs)])
  })

  test(`version ${version} follows node-retry's rows for minTimeout and forever`, async () => {
    const rows = pick(rowsOf(readPage('from-node-retry')), '{ minTimeout }', '{ forever: true, retries }')
    for (const variables of [{}, { minTimeout: 0 }, { minTimeout: 20, retries: 3 }]) {
      const [theirs, ours] = await observeBoth(bare, { rows, variables, script: repeat(14) })
      assert.deepEqual([ours, callsOf(theirs)], [theirs, 15])
    }
  })

  test(`version ${version} ${version === 4 ? 'does not retry' : 'retries'} a fetch that loses its connection`, async (t) => {
    const strict = (chosen, scope) =>
      whole.here(chosen, scope, edit(blocks.after, '!isNetworkError(error)', 'true'))
    assert.deepEqual(
      [
        await postsBy(t, older.there, [{ there: hooks }]),
        await postsBy(t, whole.here),
        await postsBy(t, strict),
      ],
      [version === 4 ? 1 : 5, 5, 1],
    )
  })

  test(`version ${version} does not report a bug, and rejects with the most frequent error`, async () => {
    const logs = (await run(steps('bug'))).map((side) => valuesOf(side, 'log').length)
    const errors = (await run([...repeat(4, 'same'), ...repeat(1)])).map(({ error }) => error)
    assert.deepEqual(
      [logs, errors],
      [
        [0, 1],
        ['Error: same', 'Error: reset 5'],
      ],
    )
  })
}

test("version 6's shouldRetry gets the error", async () => {
  const { error } = await observe(({ fn }) => pRetry6(fn, { shouldRetry: ({ code }) => code !== 'ENOENT' }), {
    script: steps('reset', 'absent'),
  })
  assert.equal(error, 'Error: absent 2')
})
