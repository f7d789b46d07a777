// Plays a scenario against the library, and reports in the shape that predict.js does.
import { getEventListeners } from 'node:events'
import FakeTimers from '@sinonjs/fake-timers'
import { createBudget } from '../../../src/budget.ts'
import { StopError } from '../../../src/index.ts'
import { reader } from './scenarios.js'

/** The library's own errors as text, and anything else as it is. */
function describe(value) {
  if (!(value instanceof Error)) return value
  if (value instanceof StopError) return { stopAround: value.cause }
  if (value.code === 'ERR_UNTIL') return `until: ${value.result}`
  return `${value.name}: ${value.code ?? value.message.split(' ')[0]}`
}

const EFFECTIVE_OPTIONS = ['retriesMax', 'interval', 'exponential', 'factor', 'jitter', 'maxBackoff']

function describeInfo(info) {
  const entries = Object.entries(info).filter(([name]) => !EFFECTIVE_OPTIONS.includes(name))
  return Object.fromEntries(
    entries.map(([name, value]) => [name, name === 'errors' ? value.map(describe) : describe(value)]),
  )
}

export function waitOptions(options, onStrategy) {
  const strategy = ({ currentRetry, lastDelay }) => {
    onStrategy?.()
    return lastDelay + 10 * currentRetry
  }
  return {
    ...options,
    ...(options.strategy === 'custom' && { strategy }),
    ...(options.jitter === 'custom' && { jitter: (delay) => delay * 2 }),
  }
}

/** `retry` is the function under test. If it blocks, `Atomics.wait` moves the fake clock. */
export async function observe(retry, { options, abort, strategyAborts, maxTokens, scripts }) {
  const clock = FakeTimers.install({ now: 0, toFake: ['setTimeout', 'clearTimeout', 'performance'] })
  const { wait } = Atomics
  Atomics.wait = (_array, _index, _value, ms) => clock.tick(Math.floor(ms))
  const controller = new AbortController()
  // As a polyfill's signal has none.
  if (abort && !abort.hasReason) Object.defineProperty(controller.signal, 'reason', { value: undefined })
  const raiseAbort = () => controller.abort('abort reason')
  const next = reader(scripts)
  const log = []
  const signals = []
  let ownTimers = 0

  function later(ms, action) {
    if (ms === Infinity) return
    ownTimers++
    setTimeout(() => action(ownTimers--), ms)
  }

  /** Goes to the back of this instant's timers, often enough to let every attempt time out at 0 ms. */
  function abortAfterTurns(turns) {
    if (turns) queueMicrotask(() => later(0, () => abortAfterTurns(turns - 1)))
    else raiseAbort()
  }

  function perform(name, seen, callback) {
    log.push([performance.now(), name, seen])
    const { outcome: scripted, promised, takes, aborts } = next(name)
    const outcome = scripted.stops ? { error: new StopError(scripted.error) } : scripted
    if (aborts) raiseAbort()
    // A callback cannot report a falsy error, so those are thrown.
    if (callback && ('value' in outcome || outcome.error)) {
      const callTwice = () => {
        callback(outcome.error, outcome.value, 'second value')
        callback(promised ? 'stale error' : null, 'stale value')
      }
      return takes ? later(takes, callTwice) : callTwice()
    }
    if (!takes && !promised) {
      if ('error' in outcome) throw outcome.error
      return outcome.value
    }
    return new Promise((resolve, reject) => {
      const settle = () => ('error' in outcome ? reject(outcome.error) : resolve(outcome.value))
      if (takes) later(takes, settle)
      else settle()
    })
  }

  const config = waitOptions(options, strategyAborts ? raiseAbort : undefined)
  for (const name of Object.keys(scripts).filter(
    (name) => name !== 'fn' && name !== 'args' && scripts[name],
  )) {
    const getsValue = ['until', 'retryIf', 'retryAfter'].includes(name)
    config[name] = (input) => perform(name, getsValue ? describe(input) : describeInfo(input))
  }
  if (maxTokens) config.budget = createBudget({ maxTokens, tokenRatio: 0.5 })
  if (abort) {
    config.signal = controller.signal
    if (abort.at < 0) raiseAbort()
    else later(abort.at, () => abortAfterTurns(abort.last ? 9 : 0))
  }
  const makeArgs = ({ signal, ...info }) => {
    signals.push(signal)
    const made = perform('args', describeInfo(info))
    return made instanceof Promise ? made.then((value) => [value]) : [made]
  }
  const fn = (...args) => perform('fn', args, options.isCb && args.pop())

  let report = { outcome: 'pending' }
  const settled = (outcome) => {
    const listenersLeft = getEventListeners(controller.signal, 'abort').length
    report = { outcome, at: performance.now(), timersLeft: clock.countTimers() - ownTimers, listenersLeft }
  }
  try {
    new Promise((resolve) =>
      resolve(retry(fn, scripts.args ? makeArgs : ['argument'], Object.freeze(config))),
    ).then(
      (value) => settled({ value }),
      (error) => settled({ error: describe(error) }),
    )
    // On past the end of the call, so that whatever settles late has had its chance to do harm.
    await clock.runAllAsync()
  } finally {
    clock.uninstall()
    Atomics.wait = wait
  }
  if (report.outcome === 'pending') return { log, ...report }
  return {
    log,
    ...report,
    tokens: config.budget?.tokens,
    attemptSignals: signals.map(({ reason }) => describe(reason)),
  }
}
