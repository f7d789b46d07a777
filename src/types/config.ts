import type { GiveUpInfo, RetryInfo, StrategyInfo, SuccessInfo } from './info.js'

/** `null` and `undefined` both mean "not set". */
export type Unset = null | undefined

/** A truthy or falsy answer. It leaves out `void`, so that a function that only logs does not compile. */
export type Answer = boolean | number | string | Unset | (object & { then?: never })

/** How the wait grows: a built-in sequence of multiples of `interval`, or a function that returns ms. */
export type Strategy =
  | 'exponential'
  | 'fibonacci'
  | 'leonardo'
  | 'linear'
  | 'constant'
  | 'decorrelated'
  | ((info: StrategyInfo) => number)

/** Randomness for a wait `d`. A number adds 1 to that many ms; `'full'` is 0 to `d`; `'equal'` is `d/2` to `d`. */
export type Jitter = number | 'full' | 'equal' | ((delay: number) => number)

/** Tokens shared by the calls to one dependency. `createBudget` from `steady-retry/budget` makes one. */
export interface Budget {
  /** The tokens left. A retry needs more than half of `maxTokens`. */
  readonly tokens: number
}

/** The options that shape the waits. Times are in ms. */
export interface BackoffConfig {
  /**
   * Calls of `fn` in all, the first included. `Infinity` is allowed, and 0 acts as 1.
   * @default 3
   */
  retriesMax?: number | Unset
  /**
   * The base wait.
   * @default 0
   */
  interval?: number | Unset
  /**
   * `false` means `strategy: 'constant'`. `strategy` wins if both are set.
   * @default true
   */
  exponential?: boolean | Unset
  /**
   * Growth of the exponential strategy, above 0.
   * @default 2
   */
  factor?: number | Unset
  /**
   * How the wait grows.
   * @default 'exponential'
   */
  strategy?: Strategy | Unset
  /**
   * Caps a wait before jitter. It never caps `'constant'`, and caps a strategy function only when it is set.
   * @default 30000
   */
  maxBackoff?: number | Unset
  /**
   * Randomness, drawn anew for each wait.
   * @default 0
   */
  jitter?: Jitter | Unset
  /** A deadline for the whole call. A wait that would end at or past it is not begun. */
  maxTime?: number | Unset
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
  /** An attempt that runs longer fails with a `TimeoutError`, and is retried like any other. */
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
  /** Stops the retries while too many calls to one dependency fail. */
  budget?: Budget | Unset
  /** Decides. Truthy: wait and retry. Falsy, `undefined` included: give up. To log, use `onRetry`. */
  onAttemptFail?: ((info: RetryInfo) => Answer | PromiseLike<Answer>) | Unset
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
  /** `true` resolves with the callback's first value, and `'all'` with the array of all its values. */
  isCb: Mode
}
