// What a call should do, worked out by arithmetic on one timeline. It has no timers or promises, and shares no code
// with src/. Every random draw is 0.5.
import { reader } from './scenarios.js'

/** The wait before jitter, and after. */
function waitAfter(n, lastDelay, options) {
  const { interval = 0, factor = 2, maxBackoff, jitter } = options
  const strategy = options.strategy ?? (options.exponential === false ? 'constant' : 'exponential')
  const term = (index, plus) => (index < 2 ? 1 : term(index - 1, plus) + term(index - 2, plus) + plus)
  const grown = {
    exponential: interval * factor ** n,
    fibonacci: interval * term(n, 0),
    leonardo: interval * term(n, 1),
    linear: interval * (n + 1),
    constant: interval,
    decorrelated: (interval + 3 * (lastDelay || interval)) / 2,
    custom: lastDelay + 10 * n,
  }[strategy]
  const cap = { constant: Infinity, custom: maxBackoff ?? Infinity }[strategy] ?? maxBackoff ?? 30_000
  const d = Math.min(grown, cap)
  return [d, { 18: d + 10, full: d / 2, equal: d * 0.75, custom: d * 2 }[jitter] ?? d]
}

/** Thrown to end the prediction, with the call's outcome. */
class End {
  constructor(outcome) {
    this.outcome = outcome
  }
}

/** What a hook has thrown. Only an attempt's StopError is unwrapped. */
const thrownBy = ({ error, stops }) => ({ error: stops ? { stopAround: error } : error })

export function predict({ options, abort, strategyAborts, maxTokens, scripts }) {
  const { retriesMax = 3, maxTime = Infinity, attemptTimeout = Infinity, maxBackoff = 30_000, isCb } = options
  const next = reader(scripts)
  const log = []
  const errors = []
  const attemptSignals = []
  let [now, currentRetry, lastDelay, tokens] = [0, 0, 0, maxTokens]
  let aborted = abort?.at === -1
  const abortReason = abort?.hasReason ? 'abort reason' : 'AbortError: signal'

  /** Moves to the earliest of the work's end and its limits, and names it. At a tie, the first listed wins. */
  function pass(takes, deadline, timeout = Infinity) {
    const abortAt = abort && !aborted ? abort.at : Infinity
    const events = [
      ['signal', abort?.last ? Infinity : abortAt],
      ['maxTime', deadline],
      ['timeout', timeout],
      ['done', now + takes],
      ['signal', abortAt],
    ]
    const [event, at] = events.reduce((first, other) => (other[1] < first[1] ? other : first))
    if (at === Infinity) throw new End('pending')
    now = at
    aborted ||= event === 'signal'
    return event
  }

  /** Gives a step's outcome, or `{ cut }`. A hook that ends the call is cut only by an abort that is news. */
  function perform(name, seen, { ending, timeout } = {}) {
    log.push([now, name, seen])
    const step = next(name)
    const abortedBefore = aborted
    aborted ||= Boolean(abort && step.aborts)
    // A callback function's outcome is in hand once it calls back or throws. A promise it returns is heard a tick later.
    const rejects =
      name === 'fn' && isCb && step.promised && 'error' in step.outcome && !thrownBy(step.outcome).error
    // Arguments that had to be awaited are no result in hand.
    const awaited = name === 'args' && step.promised
    if (step.takes === 0 && !((rejects || awaited) && aborted)) return step.outcome
    if (aborted && !(ending && abortedBefore)) return { cut: 'signal' }
    const event = pass(step.takes, ending ? Infinity : maxTime, timeout)
    return event === 'done' ? step.outcome : { cut: event }
  }

  function hook(name, seen, ending) {
    if (!scripts[name]) return true
    const outcome = perform(name, { currentRetry, duration: now, ...seen }, { ending })
    if ('error' in outcome) throw new End(thrownBy(outcome))
    return outcome.value
  }

  /** Gives the answer of `retryIf` or `retryAfter`. */
  function ask(name, error) {
    log.push([now, name, error])
    const { outcome, promised, aborts } = next(name)
    aborted ||= Boolean(abort && aborts)
    if (promised) throw new End({ error: `TypeError: ${name}` })
    if ('error' in outcome) throw new End(thrownBy(outcome))
    return outcome.value
  }

  function giveUp(reason) {
    const failure = errors.length ? errors.at(-1) : 'TimeoutError: ERR_MAX_TIME'
    const error = aborted ? abortReason : failure
    const info = { reason, error, errors: [...errors], lastDelay, duration: now }
    hook('onGiveUp', info, true)
    const value = !aborted && hook('fallback', info, true)
    if (aborted) throw new End({ error: abortReason })
    throw new End(scripts.fallback ? { value } : { error })
  }

  function checkLimits() {
    if (aborted) giveUp('signal')
    if (now >= maxTime) giveUp('maxTime')
  }

  function attempt() {
    const timeout = now + attemptTimeout
    const made = scripts.args
      ? perform('args', { currentRetry, lastDelay, lastError: errors.at(-1) }, { timeout })
      : { value: 'argument' }
    if (!('value' in made)) return made
    let outcome = perform('fn', [made.value], { timeout })
    if ('value' in outcome && isCb === 'all') outcome = { value: [outcome.value, 'second value'] }
    if (!('value' in outcome && scripts.until)) return outcome
    const verdict = perform('until', outcome.value, { timeout })
    if (!('value' in verdict)) return verdict
    return verdict.value ? outcome : { error: `until: ${outcome.value}`, refused: true }
  }

  function round() {
    const outcome = attempt()
    const cause = {
      signal: abortReason,
      maxTime: 'TimeoutError: ERR_MAX_TIME',
      timeout: 'TimeoutError: ERR_ATTEMPT_TIMEOUT',
    }[outcome.cut]
    if (scripts.args) attemptSignals.push(cause ?? (aborted && 'error' in outcome ? abortReason : undefined))
    if ('value' in outcome) {
      tokens &&= Math.min(tokens + 0.5, maxTokens)
      hook('onSuccess', { result: outcome.value }, true)
      throw new End(outcome)
    }
    if (outcome.cut === 'signal' || outcome.cut === 'maxTime') giveUp(outcome.cut)
    const error = cause ?? outcome.error
    errors.push(error)

    checkLimits()
    if (outcome.stops) giveUp('retryable')
    const retryable = scripts.retryIf
      ? outcome.cut || outcome.refused || ask('retryIf', error)
      : error?.retryable === undefined || error.retryable
    if (!retryable) giveUp(aborted ? 'signal' : 'retryable')
    if (maxTokens) tokens--
    if (errors.length >= retriesMax) giveUp(aborted ? 'signal' : 'retriesMax')
    const told = scripts.retryAfter && ask('retryAfter', error)
    const own = Number.isFinite(error?.retryAfterMs) ? error.retryAfterMs : 0
    const asked = Number.isFinite(told) && told >= 0 ? told : own
    const [steady, jittered] = waitAfter(currentRetry, lastDelay, options)
    const moved = Math.max(steady, jittered) - Math.min(steady, jittered)
    const halfOfRest = Math.max(0, maxTime - now - asked) / 2
    const delay =
      asked > jittered ? asked + Math.min(moved, halfOfRest, steady > asked ? jittered : Infinity) : jittered
    aborted ||= Boolean(abort && strategyAborts && options.strategy === 'custom')
    checkLimits()
    const approved = hook('onAttemptFail', { error, delay, lastDelay })
    checkLimits()
    if (!approved) giveUp('onAttemptFail')
    if (asked > (options.maxRetryAfter ?? maxBackoff)) giveUp('maxBackoff')
    if (now + delay >= maxTime) giveUp('maxTime')
    if (tokens <= maxTokens / 2) giveUp('budget')
    hook('onRetry', { error, delay, lastDelay })
    checkLimits()
    if (now + delay >= maxTime) giveUp('maxTime')
    // Timers count whole ms.
    if (delay) pass(Math.floor(delay), maxTime)
    checkLimits()
    currentRetry++
    lastDelay = delay
  }

  try {
    if (aborted) giveUp('signal')
    for (;;) round()
  } catch (end) {
    if (!(end instanceof End)) throw end
    if (end.outcome === 'pending') return { log, outcome: 'pending' }
    return { log, outcome: end.outcome, at: now, tokens, attemptSignals, timersLeft: 0, listenersLeft: 0 }
  }
}
