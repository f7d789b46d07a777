import type { Settings } from '../types/settings.js'
import { isAmount, isThenable } from './values.js'

/** Fills in waits that suit a remote service, for `retryFetch` and `retryTransient`. */
export function setRemoteWaits(settings: Settings): void {
  settings.interval ??= 250
  settings.jitter ??= 'equal'
  settings.maxBackoff ??= 60_000
}

type RetryAfter = (error: unknown) => number | null | undefined

/** A `retryAfter` that asks the caller's first, and `otherwise` unless that names a wait. */
export function retryAfterOr(callers: RetryAfter | undefined, otherwise: RetryAfter): RetryAfter {
  return (error) => {
    const answer = callers?.(error)
    // A promise is passed on, to be refused.
    return isAmount(answer) || isThenable(answer) ? answer : otherwise(error)
  }
}
