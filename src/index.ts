import { readCall } from './core/call.js'
import { run } from './core/loop.js'
import type { Retry } from './types/signatures.js'

export { StopError } from './core/stop.js'
export type { BackoffConfig, Jitter, Strategy, StrategyInfo } from './types/backoff.js'
export type { Budget, CallbackConfig, RetryConfig } from './types/config.js'
export type { AttemptTimeoutError, MaxTimeError, UntilError } from './types/errors.js'
export type { AttemptInfo, GiveUpInfo, GiveUpReason, RetryInfo, SuccessInfo } from './types/info.js'
export type { Retry }

/**
 * Calls `fn` until it succeeds. It makes three attempts by default, and does not wait between them unless `interval` is set.
 *
 * It never throws. It rejects with what `fn` last threw, with what a {@link StopError} wraps, with `signal.reason`, with
 * what a hook threw, or with a `TypeError` for bad input.
 *
 * @example
 * ```ts
 * await retry(() => db.query('select 1'), { retriesMax: 5, interval: 100 })
 * await retry(fetch, ({ signal }) => [url, { signal }], { attemptTimeout: 2_000 })
 * ```
 */
export const retry = ((fn: unknown, args?: unknown, config?: unknown): Promise<unknown> => {
  try {
    return run(readCall(fn, args, config))
  } catch (error) {
    return Promise.reject(error)
  }
}) as Retry

export default retry
