import { attemptController, type Call, callFn, checkList, now, readCall } from './core/call.js'
import { advance, judgeFailure, judgeRetry, judgeWait, type Outcome, type Verdict } from './core/decide.js'
import { untilError } from './core/errors.js'
import { attemptInfo, giveUpInfo, retryInfo, successInfo } from './core/info.js'
import { refuseResult } from './core/refuse.js'
import { failureFrom } from './core/stop.js'
import { isThenable } from './core/values.js'
import { block } from './subpaths/block.js'
import { entryRules } from './subpaths/entry-rules.js'
import type { GiveUpReason } from './types/info.js'
import type { RetrySync, SyncConfig } from './types/sync.js'

export type * from './types/hooks.js'
export type { RetrySync, SyncConfig }

const syncRules = /* @__PURE__ */ entryRules('retrySync', ['isCb', 'signal', 'attemptTimeout', 'unref'])
const HOOKS = ['onAttemptFail', 'onRetry', 'onSuccess', 'onGiveUp', 'fallback'] as const

/**
 * Calls `fn` until it succeeds. It makes three attempts by default, and does not wait between them unless `interval` is set.
 * A wait blocks the thread. `maxTime` is checked between attempts.
 *
 * @throws What `fn` last threw, or what a hook threw. A `TypeError` for bad input, for a promise from `fn`, `args` or a hook,
 * and for a wait on a thread that may not block.
 * @example
 * ```ts
 * retrySync(fs.renameSync, ['a.txt', 'b.txt'], { retriesMax: 10, interval: 20 })
 * ```
 */
export const retrySync = ((fn: unknown, args?: unknown, config?: unknown): unknown => {
  const call = readCall(fn, args, config, syncRules)
  const { settings } = call
  for (const name of HOOKS) {
    const hook = settings[name] as ((info: unknown) => unknown) | undefined
    if (hook) settings[name] = (info: unknown) => refusePromise(name, hook(info)) as boolean
  }
  call.startedAt = now()
  call.errors = []

  for (;;) {
    const outcome = attempt(call)
    if ('result' in outcome) return succeed(call, outcome.result)
    const reason = judgeFailure(call, outcome) ?? waitToRetry(call, outcome.error)
    if (reason) return giveUp(call, reason, call.errors.at(-1))
  }
}) as RetrySync

function attempt(call: Call): Outcome {
  const { args } = call
  const { until } = call.settings
  let list: unknown
  let result: unknown
  let accepted: unknown
  try {
    // Nothing can cut a blocking attempt short, so its signal never aborts.
    list = typeof args === 'function' ? args(attemptInfo(call, attemptController(call))) : (args ?? [])
    if (!isThenable(list)) result = callFn(call, checkList(list))
    if (!isThenable(list) && !isThenable(result)) accepted = !until || until(result)
  } catch (error) {
    return failureFrom(error)
  }
  // Outside the `try`, since another attempt would not mend these.
  refusePromise('args', list)
  refusePromise('fn', result)
  return refusePromise('until', accepted) ? { result } : { error: untilError(result), endedBy: 'until' }
}

/** Steps 5 to 7. */
function waitToRetry(call: Call, error: unknown): Verdict {
  const { onAttemptFail, onRetry } = call.settings
  let reason = judgeWait(call, !onAttemptFail || onAttemptFail(retryInfo(call, error)))
  if (reason) return reason

  onRetry?.(retryInfo(call, error))
  reason = judgeRetry(call)
  if (reason) return reason

  if (call.delay) block(call.delay, error)
  return advance(call)
}

function succeed(call: Call, result: unknown): unknown {
  call.settings.budget?.earn()
  call.settings.onSuccess?.(successInfo(call, result))
  return result
}

function giveUp(call: Call, reason: GiveUpReason, error: unknown): unknown {
  const { onGiveUp, fallback } = call.settings
  const info = giveUpInfo(call, reason, error)
  onGiveUp?.(info)
  if (!fallback) throw error
  return fallback(info)
}

function refusePromise(name: string, value: unknown): unknown {
  return isThenable(value) ? refuseResult(name, 'synchronous in retrySync', value) : value
}
