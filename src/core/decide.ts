import type { GiveUpReason, RetryInfo } from '../types/info.js'
import { computeDelay, withDefaults } from './backoff.js'
import { type Call, duration } from './call.js'

const ERRORS_KEPT = 100

/** Why the call must end rather than wait `delay` and go on. */
function reasonToStop(call: Call, delay: number): GiveUpReason | undefined {
  const { signal, maxTime } = call.settings
  if (signal?.aborted) return 'signal'
  if (maxTime !== undefined && duration(call) + delay >= maxTime) return 'maxTime'
}

/**
 * Every decision after a failed attempt, in order. Returns the reason to give up, or else sets `call.delay`.
 * It yields the hooks for the caller to run, so that the async and the blocking loop can both follow it.
 */
export function* decide(call: Call, error: unknown): Generator<() => unknown, GiveUpReason | undefined> {
  const { settings, errors, currentRetry, lastDelay } = call
  const { budget, onAttemptFail, onRetry } = settings
  const effective = withDefaults(settings)
  const info = (): RetryInfo => ({
    currentRetry,
    lastDelay,
    error,
    duration: duration(call),
    delay: call.delay,
    ...effective,
  })

  if (errors && errors.push(error) > ERRORS_KEPT) errors.shift()
  if (reasonToStop(call, 0)) return reasonToStop(call, 0)

  const { retryable = true, retryAfterMs } = Object(error)
  if (!retryable) return 'retryable'
  budget?.spend()
  if (currentRetry + 1 >= effective.retriesMax) return 'retriesMax'

  const asked = (typeof retryAfterMs === 'number' && retryAfterMs) || 0
  call.delay = Math.max(computeDelay(settings, currentRetry, lastDelay, error), asked)

  // A strategy, a jitter function or a hook may itself have aborted the call, or used up its time.
  if (reasonToStop(call, 0)) return reasonToStop(call, 0)
  const approved = !onAttemptFail || (yield () => onAttemptFail(info()))
  if (reasonToStop(call, 0)) return reasonToStop(call, 0)
  if (!approved) return 'onAttemptFail'

  if (asked > effective.maxBackoff) return 'maxBackoff'
  if (reasonToStop(call, call.delay)) return 'maxTime'
  if (budget && !budget.allowsRetry()) return 'budget'

  if (onRetry) yield () => onRetry(info())
  return reasonToStop(call, call.delay)
}

/** Once the wait is over: returns the reason to give up after all, or else moves on to the next attempt. */
export function advance(call: Call): GiveUpReason | undefined {
  if (reasonToStop(call, 0)) return reasonToStop(call, 0)
  call.currentRetry++
  call.lastDelay = call.delay
}
