import type { GiveUpReason } from '../types/info.js'
import { abortReason } from './abort.js'
import { attempt, invoke, plainAttempt } from './attempt.js'
import { type Call, now } from './call.js'
import {
  advance,
  type Failure,
  isAbandoned,
  judgeFailure,
  judgeRetry,
  judgeWait,
  type Outcome,
  type Verdict,
} from './decide.js'
import { giveUpInfo, retryInfo, successInfo } from './info.js'
import { type Limits, runHook, watchLimits } from './limits.js'
import { failureFrom } from './stop.js'
import type { ArgumentList } from './values.js'
import { wait } from './wait.js'

/** Takes a call to its end. There is one shortcut: a plain call enters the loop only once it has failed. */
export function run(call: Call): Promise<unknown> {
  const plain = isPlain(call)
  const { onAttemptFail, onRetry, onGiveUp, fallback } = call.settings
  // The clock is read, and failures are kept, only if something can ask for them.
  if (!plain || onAttemptFail || onRetry || onGiveUp || fallback) call.startedAt = now()
  return plain
    ? invoke(call, call.args as ArgumentList).then(undefined, (error) => loop(call, failureFrom(error)))
    : loop(call)
}

/** Whether an attempt is just a call of `fn`, and a success ends the call with no more to do. */
function isPlain({ args, settings, afterAttempt }: Call): boolean {
  const extra =
    settings.signal ??
    settings.maxTime ??
    settings.attemptTimeout ??
    settings.until ??
    settings.budget ??
    settings.onSuccess ??
    afterAttempt
  return extra === undefined && typeof args !== 'function'
}

/** docs/life-of-a-call.md, in order. `outcome` is that of the first attempt, if it has been made. */
async function loop(call: Call, outcome?: Outcome): Promise<unknown> {
  const { signal, budget, onAttemptFail, onRetry, onSuccess } = call.settings
  if (call.startedAt !== undefined) call.errors = []
  const limits = watchLimits(call)
  try {
    let reason: Verdict = signal?.aborted ? 'signal' : undefined
    while (!reason) {
      outcome ??= await (isPlain(call) ? plainAttempt(call) : attempt(call, limits))
      call.afterAttempt?.(isAbandoned(outcome))
      if ('result' in outcome) {
        limits?.cancelDeadline()
        budget?.earn()
        if (onSuccess) await runHook(onSuccess, successInfo(call, outcome.result), limits)
        return outcome.result
      }

      reason = judgeFailure(call, outcome)
      if (reason) break

      const approved =
        !onAttemptFail || (await runHook(onAttemptFail, retryInfo(call, outcome.error), limits))
      reason = judgeWait(call, approved)
      if (reason) break

      if (onRetry) await runHook(onRetry, retryInfo(call, outcome.error), limits)
      reason = judgeRetry(call)
      if (reason) break

      // Dropped before the wait, so that a waiting call does not keep its error alive.
      outcome = undefined
      await wait(call, limits)
      reason = advance(call)
    }
    return await giveUp(call, reason, outcome as Failure | undefined, limits)
  } finally {
    limits?.cancelDeadline()
    limits?.stopListening?.()
  }
}

async function giveUp(call: Call, reason: GiveUpReason, last?: Failure, limits?: Limits): Promise<unknown> {
  const { signal, onGiveUp, fallback } = call.settings
  limits?.cancelDeadline()
  const error = call.errors?.length ? call.errors.at(-1) : last?.error
  const info = giveUpInfo(call, reason, signal?.aborted ? abortReason(signal) : error)
  if (onGiveUp) await runHook(onGiveUp, info, limits)
  if (signal?.aborted) throw abortReason(signal)
  if (!fallback) throw error
  const result = await runHook(fallback, info, limits)
  if (signal?.aborted) throw abortReason(signal)
  return result
}
