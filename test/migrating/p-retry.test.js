import assert from 'node:assert/strict'
import { test } from 'node:test'
import isNetworkError from 'is-network-error'
import pRetry, { AbortError, makeRetriable } from 'p-retry'
import retry from '../../src/index.ts'
import { evaluate } from '../manual/tables.js'
import { reset, serve } from '../support/real.js'
import { abortAfter } from '../support/time.js'
import { declarationsOf, edit, runBlock } from './blocks.js'
import { checkOtherRows, compareRows, maybe, merge, observeBoth, pick } from './compare.js'
import { readMove } from './pages.js'
import { callsOf, observe, repeat, startsOf, steps, valuesOf, waitsOf } from './world.js'

const traits = {
  call: pRetry,
  imports: (addRows) => ({
    'p-retry': { default: (fn, options) => pRetry(fn, addRows(options)), AbortError },
  }),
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
  },
  // After an abort in the middle of a hook, our `onAttemptFail` runs to its end.
  comparable: (observed) =>
    observed.error === 'stop'
      ? { events: observed.events.filter(({ name }) => name !== 'judge'), error: 'stop' }
      : observed,
}
const move = readMove('p-retry', traits)
const { rows, options, blocks } = move
const [typeErrors, hooks, deadline, freeFailures] = blocks.more
const declarations = declarationsOf(blocks.after) + typeErrors

/** The reader's own hooks, which are the same on both sides. */
const hooksIn = ({ console, Fatal }) => ({
  shouldRetry: ({ error }) => !(error instanceof Fatal),
  onFailedAttempt: ({ error, attemptNumber, retriesLeft }) =>
    console.log(`attempt ${attemptNumber}: ${error.message}; ${retriesLeft} left`),
})

/** The page's call with `more` options there, and with the block `code` here. */
const variant = (more, code) => ({
  ...move.whole,
  there: (chosen, scope) => move.whole.there([{ there: more }, ...chosen], { ...scope, ...hooksIn(scope) }),
  here: (chosen, scope) => move.whole.here(chosen, { ...scope, ...hooksIn(scope) }, declarations + code),
})

const common = { ...move.whole, kinds: ['missing', 'fatal', 'network'] }
const [, commonCall] = blocks.after.split(/(?=const order =)/)
const withIsBug = variant(
  '{}',
  edit(commonCall, '{ retriesMax', '{ retryIf: (error) => !isBug(error), retriesMax'),
)
const whole = variant('{ shouldRetry, onFailedAttempt }', hooks)
const free = variant(
  '{ shouldRetry, onFailedAttempt, shouldConsumeRetry: ({ error }) => !isFree(error) }',
  edit(freeFailures, ' }\nconst waits', ', ...merged }\nconst waits'),
)
const withFreeFailures = {
  ...free,
  kinds: [...traits.kinds, ...Array(6).fill('free')],
  here: (chosen, scope) => free.here([], { ...scope, merged: merge(chosen, 'here', scope) }),
}

compareRows('the defaults', options, move.bare)
compareRows('the common move', options, common)
compareRows('the rule for TypeErrors', options, withIsBug)
compareRows('the hooks', options, whole)
compareRows('shouldConsumeRetry', options, withFreeFailures)

test('the common move has no more lines than the original', () =>
  assert.equal(blocks.after.split('\n').length, blocks.before.split('\n').length))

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

const isBugOf = (code) => runBlock(`${code}\nconst order = isBug`, {}, {})

test("isBug knows the same failures of fetch as p-retry's package, but for Deno's and Sentry's", async () => {
  const isBug = await isBugOf(typeErrors)
  const listed = await runBlock(`${typeErrors}\nconst order = FETCH_FAILURES`, {}, {})
  // Safari's has no stack.
  const verdicts = (message) => {
    const error = Object.assign(new TypeError(message), { stack: undefined })
    return [isNetworkError(error), !isBug(error)]
  }
  assert.equal(listed.length, 10)
  for (const message of listed) assert.deepEqual(verdicts(message), [true, true], message)
  assert.deepEqual(verdicts('Failed to fetch the user'), [false, false])
  for (const message of ['error sending request for url (x)', 'Failed to fetch (x)'])
    assert.deepEqual(verdicts(message), [true, false])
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

test('an outer call retries what a StopError wrapped, as it does after an AbortError', async () => {
  const nested = {
    ...whole,
    there: (chosen, scope) => pRetry(() => whole.there(chosen, scope), { retries: 2 }),
    here: (chosen, scope) => retry(() => whole.here(chosen, scope)),
  }
  assert.deepEqual(await callsOnBoth(nested, { script: repeat(9, 'missing') }), [3, 3])
})

const limitedTo = (maxRetryTime, library) => ({ ...library, given: { maxRetryTime } })

test('the block for maxRetryTime shortens the last wait as p-retry does', async () => {
  const library = variant('{ maxRetryTime }', deadline)
  for (const maxRetryTime of [0, 500, 1000, 80_000, Infinity]) {
    for (const takes of [0, 600]) {
      const script = Array(20).fill({ kind: 'reset', takes })
      const [theirs, ours] = await observeBoth(limitedTo(maxRetryTime, library), { ...tenRetries, script })
      assert.deepEqual(ours, theirs)
      if (!takes) assert.equal(ours.at, Math.min(maxRetryTime, 1_023_000))
    }
  }
})

test('under maxRetryTime with the hooks, the call overruns by the time that they take', async () => {
  const [start] = deadline.split('\n')
  const [jitter] = deadline.match(/jitter: .+/)
  const code = edit(
    edit(hooks, 'async onAttemptFail', `${jitter} async onAttemptFail`),
    'shouldRetry(context)',
    'shouldRetry(context) && performance.now() < deadline',
  )
  const library = limitedTo(
    1500,
    variant('{ shouldRetry, onFailedAttempt, maxRetryTime }', `${start}\n${code}`),
  )
  const run = async (logTakes) => (await observeBoth(library, { script: repeat(9), logTakes })).map(startsOf)
  assert.deepEqual(await run(0), Array(2).fill([0, 1000, 1500]))
  assert.deepEqual(await run(40), [
    [0, 1040, 1500],
    [0, 1040, 1540],
  ])
})

// The differences that the page states.

test('a value that is not an Error gets one call, and is not replaced', async () => {
  const [theirs, ours] = await observeBoth(whole, { script: repeat(9, 'text') })
  assert.match(theirs.error, /^TypeError: Non-error was thrown/)
  assert.deepEqual([ours.error, callsOf(theirs), callsOf(ours)], ['text 1', 1, 1])
})

test('a factor of 0 is refused, and waits are not rounded', async () => {
  const run = (factor) =>
    observeBoth(whole, { rows: pick(rows, '{ factor, unref }'), variables: { factor }, script: repeat(4) })
  const [theirs, ours] = await run(0)
  assert.deepEqual(waitsOf(theirs), [1000, 1000, 1000, 1000])
  assert.match(ours.error, /^TypeError: factor must be/)
  assert.deepEqual((await run(1.25)).map(waitsOf), [
    [1000, 1250, 1563, 1953],
    [1000, 1250, 1562, 1953],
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

test('maxTime cuts an attempt short, and maxRetryTime does not', async () => {
  const rows = [{ there: '{ maxRetryTime: 150 }', here: '{ maxTime: 150 }' }]
  const [theirs, ours] = await observeBoth(whole, { rows, script: [{ takes: 600 }] })
  assert.deepEqual([theirs.value, ours.error], ['order', 'TimeoutError: maxTime of 150 ms has passed'])
})
