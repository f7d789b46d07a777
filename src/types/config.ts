import type { BackoffConfig } from './backoff.js'
import type { GiveUpInfo, RetryInfo, SuccessInfo } from './info.js'
import type { Answer, Decision, Unset } from './values.js'

/** Tokens shared by the calls to one dependency. `createBudget` from `steady-retry/budget` makes one. */
export interface Budget {
  /** The tokens left. A retry needs more than half of `maxTokens`. */
  readonly tokens: number
}

/**
 * The options of `retry`. Times are in ms. Hooks are awaited, and one that throws ends the call.
 *
 * @typeParam Result - What `fn` gives.
 * @typeParam Fallback - What `fallback` returns.
 * @typeParam Narrowed - What a type-guard `until` proves of the result.
 */
export interface RetryConfig<Result = unknown, Fallback = never, Narrowed extends Result = never>
  extends BackoffConfig {
  /** For a function that takes a callback, see {@link CallbackConfig}. */
  isCb?: false | Unset
  /** The message of the `TimeoutError` used when `maxTime` passes before any attempt has failed. */
  maxTimeError?: string | Unset
  /**
   * An attempt that runs longer fails with a `TimeoutError`, and is retried like any other. It is not stopped, and a
   * connection or a lock that it gets later is yours to release.
   */
  attemptTimeout?: number | Unset
  /** Cancels the call, which rejects with `signal.reason` even if `fn` ignores the signal. */
  signal?: AbortSignal | Unset
  /**
   * Keeps this call's timers from holding the process open.
   * @default false
   */
  unref?: boolean | Unset
  /** Judges a result. A falsy answer fails the attempt with an Error whose `result` is that result. */
  until?:
    | ((result: Result) => result is Narrowed)
    | ((result: Result) => Answer | PromiseLike<Answer>)
    | Unset
  /**
   * Whether an error is worth retrying, in place of its `retryable`. It must be synchronous. It is not asked about this
   * call's own `attemptTimeout` or a result that `until` refused.
   */
  retryIf?: (<T>(error: unknown) => Decision<T>) | Unset
  /**
   * The least wait after an error. It must be synchronous. Unless it gives a number of 0 or more, the error's
   * `retryAfterMs` counts. If the wait is above `maxRetryAfter`, the call gives up instead.
   */
  retryAfter?: ((error: unknown) => number | Unset) | Unset
  /**
   * The longest wait that an error may ask for. Above it, the call gives up with the reason `'maxBackoff'`. It does not
   * limit the strategy's waits. By default it is `maxBackoff`.
   */
  maxRetryAfter?: number | Unset
  /** Stops the retries while too many calls to one dependency fail. */
  budget?: Budget | Unset
  /** Decides. Truthy: wait and retry. Falsy, `undefined` included: give up. To log, use `onRetry`. */
  onAttemptFail?: (<T>(info: RetryInfo) => Decision<T> | PromiseLike<Decision<T>>) | Unset
  /** Observes. Runs before the wait, once a retry is decided. */
  onRetry?: ((info: RetryInfo) => unknown) | Unset
  /** Observes the success, once. */
  onSuccess?: ((info: SuccessInfo<Result>) => unknown) | Unset
  /** Observes giving up, once, whatever the reason. */
  onGiveUp?: ((info: GiveUpInfo) => unknown) | Unset
  /** Runs after `onGiveUp`, and its result resolves the call. Not used when `signal` aborted. */
  fallback?: ((info: GiveUpInfo) => Fallback) | Unset
}

/** The options of `retry` for a function that takes an error-first callback last. */
export interface CallbackConfig<
  Result = unknown,
  Fallback = never,
  Narrowed extends Result = never,
  Mode extends true | 'all' = true,
> extends Omit<RetryConfig<Result, Fallback, Narrowed>, 'isCb'> {
  /**
   * `true` resolves with the callback's first value, and `'all'` with the array of all its values. What `fn` returns is
   * ignored, except that a promise which rejects fails the attempt.
   */
  isCb: Mode
}
