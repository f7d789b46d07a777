// What the manual's code runs in: stand-ins for the reader's own code, which follow a script and note all that happens.
import { onFakeTime, sleep } from '../support/time.js'

class Fatal extends Error {}
const withFields = (fields) => (message) => Object.assign(new Error(message), fields)

/** What an attempt of each kind throws. A `missing` one finds nothing instead. */
const failures = {
  reset: withFields({ code: 'ECONNRESET' }),
  absent: withFields({ code: 'ENOENT' }),
  free: withFields({ isFree: true }),
  fatal: (message) => new Fatal(message),
  bug: (message) => new TypeError(message),
  network: () => new TypeError('fetch failed'),
  same: () => new Error('same'),
  final: withFields({ code: 'ECONNRESET', retryable: false }),
  browser: () => new TypeError('Failed to fetch'),
  slow: withFields({ code: 'ECONNRESET', retryAfterMs: 45_000 }),
  text: (message) => message,
}

/** A script of `count` attempts of one kind, or of those listed, that take no time. */
export const repeat = (count, kind = 'reset') => steps(...Array(count).fill(kind))
export const steps = (...kinds) => kinds.map((kind) => ({ kind, takes: 0 }))

const plain = (value) => (value instanceof Error ? `${value}` : value)

function makeWorld({ script, logTakes }, events) {
  const note = (name, ...values) => events.push({ at: performance.now(), name, values: values.map(plain) })
  let calls = 0
  /** After the script's end, it succeeds. */
  async function fn(...args) {
    const { kind, takes } = script[calls++] ?? {}
    note('call', ...args)
    if (takes) await sleep(takes)
    if (failures[kind]) throw failures[kind](`${kind} ${calls}`)
    return kind === 'missing' ? undefined : 'order'
  }
  function withCallback(...args) {
    const done = args.pop()
    fn(...args).then((value) => done(null, value, 'extra'), done)
  }
  function log(line) {
    note('log', line)
    return logTakes ? sleep(logTakes) : undefined
  }
  return {
    note,
    fn,
    withCallback,
    api: { findOrder: fn, readOrder: withCallback },
    console: { log },
    // This shows each call of a predicate that asks `instanceof Fatal`.
    Fatal: { [Symbol.hasInstance]: (error) => note('judge', error) && error instanceof Fatal },
    isFree: (error) => error.isFree === true,
  }
}

/**
 * Runs `start(world)` on fake time, with `Math.random` fixed at `random`. Gives the `events`, the `value` or the `error`,
 * when it settled, and whether a wait was `unref`ed.
 */
export async function observe(start, { random = 0, ...scenario }) {
  const events = []
  let isUnref = false
  const realRandom = Math.random
  Math.random = () => random
  try {
    const { value, error, at } = await onFakeTime(async () => {
      // Uninstalling the clock puts the real one back.
      const fake = setTimeout
      globalThis.setTimeout = Object.assign((callback, ms, ...args) => {
        const unref = () => {
          isUnref ||= ms > 0
        }
        return Object.assign(fake(callback, ms, ...args), { unref })
      }, fake)
      return start(makeWorld(scenario, events))
    })
    return { events, value, error: plain(error), at, isUnref }
  } finally {
    Math.random = realRandom
  }
}

const named = ({ events }, name) => events.filter((event) => event.name === name)

export const startsOf = (observed) => named(observed, 'call').map(({ at }) => at)
export const callsOf = (observed) => startsOf(observed).length
export const valuesOf = (observed, name) => named(observed, name).map(({ values }) => values)

export function waitsOf(observed) {
  const starts = startsOf(observed)
  return starts.slice(1).map((at, index) => at - starts[index])
}

/** With the times counted from the first call. */
export function fromFirstCall(observed) {
  const [start] = startsOf(observed)
  const events = observed.events.map((event) => ({ ...event, at: event.at - start }))
  return { ...observed, events, at: observed.at - start }
}
