// The decisions of docs/life-of-a-call.md, which the async and the blocking loop share. Each returns the reason to
// give up, or nothing to go on.
import type { GiveUpReason } from '../types/info.js'
import { computeDelay, withDefaults } from './backoff.js'
import { type Call, duration } from './call.js'

export type Verdict = GiveUpReason | undefined

/** An attempt that gave no result. */
export interface Failure {
  error: unknown
  /** The option that ended the attempt, if the error is not one that the user's code threw. */
  endedBy?: 'until' | 'attemptTimeout' | 'maxTime' | 'signal' | undefined
}

export type Outcome = { result: unknown } | Failure

const ERRORS_KEPT = 100

/** Step 1: whether the call has been aborted, or has no time to wait `delay` and go on. */
export function judgeLimits(call: Call, delay = 0): Verdict {
  const { signal, maxTime } = call.settings
  if (signal?.aborted) return 'signal'
  if (maxTime !== undefined && duration(call) + delay >= maxTime) return 'maxTime'
}

/** Steps 1 to 4. If the call may go on, `call.delay` is the coming wait. */
export function judgeFailure(call: Call, { error, endedBy }: Failure): Verdict {
  // An attempt that was cut short for the whole call's sake has not failed.
  if (endedBy === 'signal' || endedBy === 'maxTime') return judgeLimits(call)

  const { settings, errors, currentRetry, lastDelay } = call
  if (errors && errors.push(error) > ERRORS_KEPT) errors.shift()
  const limit = judgeLimits(call)
  if (limit) return limit

  const { retryable = true, retryAfterMs } = Object(error)
  if (!retryable) return 'retryable'
  settings.budget?.spend()
  if (currentRetry + 1 >= withDefaults(settings).retriesMax) return 'retriesMax'

  call.leastDelay = (typeof retryAfterMs === 'number' && retryAfterMs) || 0
  call.delay = Math.max(computeDelay(settings, currentRetry, lastDelay, error), call.leastDelay)
  // A strategy or a jitter function may itself have aborted the call, or used up its time.
  return judgeLimits(call)
}

/** Steps 5 and 6, given the answer of `onAttemptFail`. */
export function judgeWait(call: Call, approved: unknown): Verdict {
  const { budget } = call.settings
  const limit = judgeLimits(call)
  if (limit) return limit
  if (!approved) return 'onAttemptFail'
  if (call.leastDelay > withDefaults(call.settings).maxBackoff) return 'maxBackoff'
  if (judgeLimits(call, call.delay)) return 'maxTime'
  if (budget && !budget.allowsRetry()) return 'budget'
}

/** Once the wait is over: moves on to the next attempt, unless a limit has been reached meanwhile. */
export function advance(call: Call): Verdict {
  const limit = judgeLimits(call)
  if (limit) return limit
  call.currentRetry++
  call.lastDelay = call.delay
}
