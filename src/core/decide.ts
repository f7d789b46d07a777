// The decisions of docs/life-of-a-call.md, which the async and the blocking loop share. Each returns the reason to
// give up, or nothing to go on.
import type { GiveUpReason } from '../types/info.js'
import { computeDelay, withDefaults, withJitter } from './backoff.js'
import { type Call, duration, UNREPEATABLE } from './call.js'
import { refuseResult } from './refuse.js'
import { fieldOf, isAmount, isList, isThenable } from './values.js'

export type Verdict = GiveUpReason | undefined

/** An attempt that gave no result. */
export interface Failure {
  error: unknown
  /** What ended the attempt, if the error is not one that the user's code threw: an option, or a `StopError`. */
  endedBy?: 'stop' | 'until' | 'attemptTimeout' | 'maxTime' | 'signal' | undefined
}

export type Outcome = { result: unknown } | Failure

/** An attempt that was cut short for the whole call's sake has neither succeeded nor failed. */
export function isAbandoned(outcome: Outcome): boolean {
  const { endedBy } = outcome as Failure
  return endedBy === 'signal' || endedBy === 'maxTime'
}

/** Step 1: whether the call has been aborted, or has no time to wait `delay` and go on. */
export function judgeLimits(call: Call, delay = 0): Verdict {
  const { signal, maxTime } = call.settings
  if (signal?.aborted) return 'signal'
  if (maxTime !== undefined && duration(call) + delay >= maxTime) return 'maxTime'
}

/** Steps 1 to 4. If the call may go on, `call.delay` is the coming wait. */
export function judgeFailure(call: Call, failure: Failure): Verdict {
  if (failure.error === UNREPEATABLE) {
    // That attempt was never made.
    call.currentRetry--
    return judgeLimits(call) ?? 'unrepeatable'
  }
  call.lastDelay = call.delay
  if (failure.endedBy === 'attemptTimeout') call.timeouts++
  // A call that holds a stream may end after its wait, and then needs this error.
  if (call.given) call.errors ??= []
  const { errors, errorsKept } = call
  if (errors && !isAbandoned(failure) && errors.push(failure.error) > errorsKept) errors.shift()
  const reason = judgeLimits(call) ?? planRetry(call, failure)
  // A function of the user's may itself have aborted the call, or used up its time.
  return judgeLimits(call) ?? reason
}

/** Steps 2 to 4. */
function planRetry(call: Call, failure: Failure): Verdict {
  const { error } = failure
  const { retryAfter, budget } = call.settings
  if (!isRetryable(call, failure)) return 'retryable'
  budget?.spend()
  if (call.currentRetry + 1 >= withDefaults(call.settings).retriesMax) return 'retriesMax'
  if (call.isUnrepeatable) return 'unrepeatable'

  const asked = [retryAfter && ask('retryAfter', retryAfter, error), fieldOf(error, 'retryAfterMs')]
  call.leastDelay = asked.find(isAmount) ?? 0
  call.delay = chooseDelay(call, error)
}

function chooseDelay(call: Call, error: unknown): number {
  const { settings, leastDelay } = call
  const computed = computeDelay(call, error)
  const jittered = withJitter(computed, settings, error)
  if (jittered >= leastDelay) return jittered
  // Calls that were all told the same wait must still spread out. So add as much as jitter moved the computed wait.
  const moved = Math.abs(jittered - computed)
  // Jitter may have cut a long wait, say 30,000 to 300. Adding 29,700 would be far too much, so add at most what it left.
  const spread = leastDelay < computed ? Math.min(moved, jittered) : moved
  // The next attempt needs time too, so add at most half of what `maxTime` leaves.
  const spare = settings.maxTime === undefined ? Infinity : settings.maxTime - duration(call) - leastDelay
  return spare > 0 ? leastDelay + Math.min(spread, spare / 2) : leastDelay
}

function isRetryable({ settings: { retryIf } }: Call, { error, endedBy }: Failure): unknown {
  if (endedBy === 'stop') return false
  // Whoever set `attemptTimeout` or `until` has asked for their failures to be retried.
  if (retryIf) return endedBy || ask('retryIf', retryIf, error)
  const retryable = fieldOf(error, 'retryable')
  return retryable === undefined || retryable
}

function ask(name: string, judge: (error: unknown) => unknown, error: unknown): unknown {
  const answer = judge(error)
  return isThenable(answer) ? refuseResult(name, 'synchronous', answer, { cause: error }) : answer
}

/** Steps 5 and 6, given the answer of `onAttemptFail`. */
export function judgeWait(call: Call, approved: unknown): Verdict {
  const limit = judgeLimits(call)
  if (limit) return limit
  if (!approved) return 'onAttemptFail'
  const { settings } = call
  if (call.leastDelay > (settings.maxRetryAfter ?? withDefaults(settings).maxBackoff)) return 'maxBackoff'
  if (judgeLimits(call, call.delay)) return 'maxTime'
  if (settings.budget?.allowsRetry() === false) return 'budget'
}

/** Step 7, once `onRetry` has run. A hook may have replaced a used stream, so `args` are not judged before this. */
export function judgeRetry(call: Call): Verdict {
  const { args, guard, given, delay } = call
  return (
    judgeLimits(call, delay) ?? (given && isList(args) && guard?.(call, args) ? 'unrepeatable' : undefined)
  )
}

/** Once the wait is over: moves on to the next attempt, unless a limit has been reached meanwhile. */
export function advance(call: Call): Verdict {
  const limit = judgeLimits(call)
  if (limit) return limit
  call.elapsedByTimers += Math.floor(call.delay)
  call.currentRetry++
}
