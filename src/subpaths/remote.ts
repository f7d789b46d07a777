import { isAmount, isThenable } from '../core/values.js'
import type { Settings } from '../types/settings.js'

/** Adds waits that suit a remote service, for `retryFetch` and `retryTransient`. The result is theirs to add to. */
export function withRemoteWaits<Checked extends Settings>(checked: Checked): Checked {
  // Copied again: they were made by a spread, and in Node 20 each field added to such an object takes a microsecond.
  const settings = Object.assign({}, checked)
  settings.interval ??= 250
  settings.jitter ??= 'equal'
  settings.maxBackoff ??= 60_000
  return settings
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
