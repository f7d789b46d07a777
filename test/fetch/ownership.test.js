// Who owns a response, whatever the fetch, the server, the limits and the hooks do. The limits run on real time, so a
// case can take several paths, and what is asserted holds on each.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import fc from 'fast-check'
import nodeFetch from 'node-fetch'
import nodeFetch2 from 'node-fetch2'
import undici from 'undici'
import { retryFetch } from '../../src/fetch.ts'
import { peek, serve } from '../support/real.js'

const fetches = { global: fetch, undici: undici.fetch, 'node-fetch 3': nodeFetch, 'node-fetch 2': nodeFetch2 }
/** The bodies that end. The large one is more than is read ahead. */
const texts = { whole: 'whole', slow: 'slow'.repeat(3), large: 'x'.repeat(5_000_000) }
const SOON = 25

const senders = {
  whole: (response) => response.end(texts.whole),
  large: (response) => response.end(texts.large),
  slow(response, left = 2) {
    if (left) response.write('slow', () => setTimeout(senders.slow, 3, response, left - 1))
    else response.end('slow')
  },
  cut: (response) => response.write('start', () => setTimeout(() => response.destroy(), 3)),
  stalled: (response) => response.write('start'),
}

const { constantFrom: oneOf, boolean, record } = fc
const maybe = (arbitrary, freq = 2) => fc.option(arbitrary, { nil: undefined, freq })
const hook = record({ does: oneOf('nothing', 'read', 'clone', 'clone', 'peek', 'throw'), awaits: boolean() })
const seldom = fc.oneof({ arbitrary: hook, weight: 1 }, { arbitrary: fc.constant(undefined), weight: 3 })
const cases = record({
  fetch: oneOf(...Object.keys(fetches), 'mock'),
  script: fc.array(
    record({ status: oneOf(200, 503), body: oneOf(...Object.keys(senders)), accepted: boolean() }),
    { minLength: 3, maxLength: 3 },
  ),
  limits: record({ attemptTimeout: maybe(oneOf(SOON)), maxTime: maybe(oneOf(2 * SOON, 60_000), 3) }),
  abortAt: maybe(oneOf(SOON, 60_000)),
  readBody: oneOf(false, false, true),
  hooks: record({
    until: maybe(hook),
    onAttemptFail: seldom,
    onRetry: maybe(hook),
    onSuccess: seldom,
    onGiveUp: seldom,
  }),
}).filter(({ hooks }) => !abortsAfterPeek(hooks))

/** Whether the response may be peeked at, become the caller's, and be aborted unread. A bare `fetch` crashes on that too. */
function abortsAfterPeek({ until, onSuccess }) {
  return onSuccess?.awaits && [until, onSuccess].some((hook) => hook?.does === 'peek')
}

/** Whether something may wait for a body that does not end, where no time limit applies. It then takes an abort. */
function needsAbort({ fetch, script, limits, readBody, hooks: { until, ...hooks } }) {
  const has = (kind) => script.some(({ body }) => body === kind)
  // Under node-fetch, a large clone stops until the original is read too. Cancelling a clone waits for the original.
  const blocks = ({ does, awaits } = {}) =>
    awaits &&
    (does === 'peek' ||
      (has('stalled') && /read|clone/.test(does)) ||
      (has('large') && does === 'clone' && /node/.test(fetch)))
  const isTimed = limits.attemptTimeout || limits.maxTime < 60_000
  return Object.values(hooks).some(blocks) || (!isTimed && (blocks(until) || (readBody && has('stalled'))))
}

/** Fails, and so reports the case, rather than wait for ever. */
function eventually(what, promise) {
  let timer
  const late = new Promise((_resolve, reject) => {
    timer = setTimeout(reject, 10_000, new Error(`it is not true that ${what}`))
  })
  return Promise.race([promise, late]).finally(() => clearTimeout(timer))
}

const read = (response) => response.text().catch(() => 'failed')
const responseIn = (value) => (value?.status ? value : (value?.response ?? value?.result))
const indexOf = (response) => response.index ?? Number(response.headers.get('index'))

/** The caller's hooks. Each body that one begins to read goes into `reads`. */
function makeHooks({ fetch, script, hooks }, reads) {
  const make = (name, { does, awaits }) =>
    async function hook(given) {
      const response = responseIn(given.error ?? given)
      if (does === 'throw') throw new Error('from a hook')
      // Under node-fetch 3, a second clone lacks what has arrived since the first.
      const isRepeat =
        fetch === 'node-fetch 3' && does === 'clone' && reads.some((each) => each.response === response)
      if (does === 'peek') {
        const peeking = response?.body?.getReader && peek(response).catch(() => {})
        if (awaits) await peeking
      } else if (does !== 'nothing' && response?.text && !response.bodyUsed && !isRepeat) {
        const text = read(does === 'clone' ? response.clone() : response)
        const entry = { name, response, index: indexOf(response), text, isHeld: name !== 'until' || !awaits }
        reads.push(entry)
        if (awaits) await text
      }
      return name !== 'until' || script[indexOf(response)].accepted
    }
  return Object.fromEntries(Object.entries(hooks).map(([name, drawn]) => [name, drawn && make(name, drawn)]))
}

/** Nothing but a status, and a body of a kind that mocks have. */
function mockFor(script) {
  const bodies = { whole: 'text', slow: Buffer.from('text'), large: {}, cut: null }
  let calls = 0
  return async () => ({ index: calls, status: script[calls].status, body: bodies[script[calls++].body] })
}

async function play(t, drawn, seen) {
  const { script, limits, readBody } = drawn
  const closings = []
  const { url } = await serve(t, (_request, response) => {
    const index = closings.push(new Promise((resolve) => response.on('close', resolve))) - 1
    senders[script[index].body](response.writeHead(script[index].status, { index }))
  })
  const controller = new AbortController()
  const abortAt = needsAbort(drawn) ? 3 * SOON : drawn.abortAt
  const signal = abortAt && controller.signal
  const timer = signal && setTimeout(() => controller.abort(), abortAt)
  const fetch = fetches[drawn.fetch] ?? mockFor(script)
  const reads = []
  const config = { ...limits, ...makeHooks(drawn, reads), fetch, readBody, interval: 0 }

  const outcome = await eventually(
    'the call settles',
    retryFetch(url, { signal }, config).catch((error) => error),
  )
  clearTimeout(timer)
  const given = responseIn(outcome)
  seen.add(outcome.status ?? outcome.code ?? outcome.message)
  assert.notEqual(outcome.code, 'ERR_HTTP_STATUS', 'giving up on a status resolves')
  if (!given && !(readBody && script.some(({ body }) => body === 'cut')))
    assert.match(`${outcome}`, /TimeoutError|AbortError|from a hook/)
  if (drawn.fetch === 'mock') return

  if (given && !given.bodyUsed)
    reads.push({ name: 'the caller', index: indexOf(given), text: read(given), isHeld: true })
  const held = reads.filter(({ isHeld }) => isHeld)
  for (const { name, index, text } of held.filter(({ index }) => script[index].body !== 'stalled')) {
    const got = await eventually(`the body that ${name} reads ends`, text)
    const isWhole = got === (texts[script[index].body] ?? 'failed')
    assert.ok(isWhole || (signal?.aborted && got === 'failed'), `${name} got ${got.slice(0, 20)}`)
    seen.add(`${name} read`)
  }

  // An abort now must end the caller's request, and that of a hook is the hook's affair.
  controller.abort()
  const isCallers = (index) => given && index === indexOf(given)
  const mayStay = (index) =>
    script[index].body === 'stalled' &&
    (isCallers(index) ? !signal : held.some((each) => each.index === index))
  for (const [index, closing] of closings.entries())
    if (!mayStay(index)) await eventually(`request ${index} is closed`, closing)
}

test('the call settles, nothing is uncaught or left open, and a body that is handed over is whole', async (t) => {
  const uncaught = []
  process.on('uncaughtExceptionMonitor', (error) => uncaught.push(error))
  process.on('unhandledRejection', (error) => uncaught.push(error))
  const seen = new Set()
  const property = fc.asyncProperty(cases, async (drawn) => {
    await play(t, drawn, seen)
    assert.deepEqual(uncaught.splice(0), [])
  })
  await fc.assert(property, {
    seed: Number(process.env.MODEL_SEED ?? 1),
    numRuns: Number(process.env.MODEL_RUNS ?? 300),
    includeErrorInReport: true,
    endOnFailure: true,
  })
  for (const kind of [
    200,
    503,
    'ERR_UNTIL',
    'ERR_MAX_TIME',
    'from a hook',
    'onRetry read',
    'the caller read',
  ])
    assert.ok(seen.has(kind), `some case has ${kind}`)
})
