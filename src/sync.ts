import { block } from './core/block.js'
import { argumentsFor, type Call, createCall, giveUpInfo, successInfo } from './core/call.js'
import { advance, decide } from './core/decide.js'
import { refuse, untilError } from './core/errors.js'
import { retryRules } from './core/rules.js'
import type { RetrySync, SyncConfig } from './types/sync.js'

export type { RetrySync, SyncConfig }

const ASYNC_OPTIONS = ['isCb', 'signal', 'attemptTimeout', 'unref']
const HOOKS = ['onAttemptFail', 'onRetry', 'onSuccess', 'onGiveUp', 'fallback'] as const

/**
 * Calls `fn` until it succeeds, and blocks the thread between attempts. `maxTime` is checked between attempts.
 *
 * @throws What `fn` last threw, or what a hook threw. A `TypeError` for bad input, for a promise from `fn` or a hook,
 * and for a wait on a thread that may not block.
 * @example
 * ```ts
 * retrySync(fs.renameSync, ['a.txt', 'b.txt'], { retriesMax: 10, interval: 20 })
 * ```
 */
export const retrySync = ((fn: unknown, args?: unknown, config?: unknown): unknown => {
  const call = createCall(fn, args, config, syncRules)
  const { settings } = call
  for (const name of HOOKS) {
    const hook = settings[name] as ((info: unknown) => unknown) | undefined
    if (hook) settings[name] = (info: unknown) => refusePromise(name, hook(info)) as boolean
  }
  call.startedAt = performance.now()
  call.errors = []

  for (;;) {
    const outcome = attempt(call)
    if ('result' in outcome) {
      settings.budget?.earn()
      settings.onSuccess?.(successInfo(call, outcome.result))
      return outcome.result
    }
    const decisions = decide(call, outcome.error)
    let step = decisions.next()
    while (!step.done) step = decisions.next(step.value())
    if (!step.value && call.delay) block(call.delay, outcome.error)
    call.reason = step.value ?? advance(call)
    if (call.reason) return giveUp(call, outcome.error)
  }
}) as RetrySync

function syncRules(name: string, value: unknown): true | string {
  return ASYNC_OPTIONS.includes(name) && value !== false ? 'left out of retrySync' : retryRules(name, value)
}

function attempt(call: Call): { result: unknown } | { error: unknown } {
  const { until } = call.settings
  let result: unknown
  let accepted: unknown
  try {
    // Nothing can cut a blocking attempt short, so its signal never aborts.
    const signal = typeof call.args === 'function' ? new AbortController().signal : undefined
    result = call.fn.apply(undefined, argumentsFor(call, signal) as unknown[])
    accepted = !until || isThenable(result) || until(result)
  } catch (error) {
    return { error }
  }
  refusePromise('fn', result)
  return refusePromise('until', accepted) ? { result } : { error: untilError(result) }
}

function giveUp(call: Call, error: unknown): unknown {
  const { onGiveUp, fallback } = call.settings
  const info = giveUpInfo(call, error)
  onGiveUp?.(info)
  if (!fallback) throw error
  return fallback(info)
}

function isThenable(value: unknown): boolean {
  return typeof Object(value).then === 'function'
}

function refusePromise(name: string, value: unknown): unknown {
  if (!isThenable(value)) return value
  // Nobody will await it, and its rejection must not crash the process.
  Promise.resolve(value).catch(() => {})
  return refuse(`${name} result`, 'synchronous in retrySync', value)
}
