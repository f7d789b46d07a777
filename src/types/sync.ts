import type { RetryConfig } from './config.js'
import type {
  ArgumentsOf,
  CallResult,
  Overloaded,
  ResultOf,
  ResultOfAny,
  SyncArguments,
  SyncExactArguments,
} from './inference.js'
import type { RetryInfo } from './info.js'
import type { AnyFunction, SyncSecondFor, Typed } from './mistakes.js'
import type { Answer, Decision, Unset } from './values.js'

/** The options of `retrySync`: those of `retry` that can work synchronously. */
export interface SyncConfig<Result = unknown, Fallback = never, Narrowed extends Result = never>
  extends Omit<
    RetryConfig<Result, Fallback, Narrowed>,
    'signal' | 'attemptTimeout' | 'unref' | 'until' | 'onAttemptFail'
  > {
  /** Judges a result. A falsy answer fails the attempt with an Error whose `result` is that result. */
  until?: ((result: Result) => result is Narrowed) | ((result: Result) => Answer) | Unset
  /** Decides. Truthy: wait and retry. Falsy, `undefined` included: give up. To log, use `onRetry`. */
  onAttemptFail?: (<T>(info: RetryInfo) => Decision<T>) | Unset
}

/** The ways to call `retrySync`. */
export interface RetrySync {
  // The context overload: see signatures.ts.

  /**
   * Calls `fn` until it succeeds. It makes three attempts by default, and does not wait between them unless `interval` is set.
   * A wait blocks the thread.
   *
   * Call it as `retrySync(fn, config?)` or `retrySync(fn, args, config?)`. The signatures after this one show each form.
   *
   * @example
   * ```ts
   * retrySync(() => fs.statSync('a.txt'), { retriesMax: 10, interval: 20 })
   * ```
   */
  <Result, Narrowed extends Result, Fallback, Fn, const Args extends ArgumentsOf<Fn>>(
    this: never,
    fn: Fn & (() => Result),
    argsOrConfig: SyncExactArguments<Args> | SyncConfig<Result, Fallback, Narrowed>,
    config?: SyncConfig<Result, Fallback, Narrowed>,
  ): Result

  /**
   * Calls `fn` until it succeeds. It makes three attempts by default, and does not wait between them unless `interval` is set.
   * A wait blocks the thread.
   *
   * If `fn` is overloaded, `args` pick the overload.
   *
   * @example
   * ```ts
   * retrySync(fs.readFileSync, ['a.txt', 'utf8'], { interval: 20 })
   * ```
   */
  <Fn, const Args extends ArgumentsOf<Fn>, Fallback = never, Narrowed extends ResultOf<Fn, Args> = never>(
    fn: Fn & Overloaded<Fn>,
    args: SyncExactArguments<Args>,
    config?: SyncConfig<NoInfer<ResultOf<Fn, Args>>, Fallback, Narrowed> | Unset,
  ): CallResult<ResultOf<Fn, Args>, Fallback, Narrowed>

  /**
   * Calls `fn` until it succeeds. It makes three attempts by default, and does not wait between them unless `interval` is set.
   * A wait blocks the thread.
   *
   * It returns the result of `fn`. If it gives up, it throws what `fn` last threw.
   *
   * @example
   * ```ts
   * retrySync(() => fs.statSync('a.txt'), { retriesMax: 10, interval: 20 })
   * ```
   */
  <Result, Fallback = never, Narrowed extends Result = never>(
    fn: () => Result,
    config?: SyncConfig<NoInfer<Result>, Fallback, Narrowed> | Unset,
  ): CallResult<Result, Fallback, Narrowed>

  /**
   * Calls `fn` until it succeeds. It makes three attempts by default, and does not wait between them unless `interval` is set.
   * A wait blocks the thread.
   *
   * `args` is the array of arguments for `fn`, or a function that makes it anew for each attempt.
   *
   * @example
   * ```ts
   * retrySync(fs.renameSync, ['a.txt', 'b.txt'], { retriesMax: 10, interval: 20 })
   * ```
   */
  <Result, Params extends unknown[], Fallback = never, Narrowed extends Result = never>(
    fn: (...args: Params) => Result,
    args: SyncArguments<Params>,
    config?: SyncConfig<NoInfer<Result>, Fallback, Narrowed> | Unset,
  ): CallResult<Result, Fallback, Narrowed>

  /**
   * Calls `fn` until it succeeds. It makes three attempts by default, and does not wait between them unless `interval` is set.
   * A wait blocks the thread.
   *
   * Here the config comes third, and you can name the result: `retrySync<User>(fn, null, config)`.
   */
  <Result, Fallback = never, Narrowed extends Result = never>(
    fn: () => Result,
    args: readonly [] | Unset,
    config: SyncConfig<NoInfer<Result>, Fallback, Narrowed> | Unset,
  ): CallResult<Result, Fallback, Narrowed>

  // The last two are for the sake of error messages: see mistakes.ts. The first has a third parameter so that it counts.

  /**
   * Calls `fn` until it succeeds. It makes three attempts by default, and does not wait between them unless `interval` is set.
   * A wait blocks the thread.
   *
   * Second comes the array of arguments for `fn`, or the config if it needs none.
   */
  <Fn extends AnyFunction, Given, Fallback = never>(
    fn: Typed<Fn>,
    argsOrConfig: SyncSecondFor<Given, Fn, SyncConfig<NoInfer<ResultOfAny<Fn, false>>, Fallback>>,
    config?: Unset,
  ): ResultOfAny<Fn, false> | NoInfer<Fallback>

  /**
   * Calls `fn` until it succeeds. It makes three attempts by default, and does not wait between them unless `interval` is set.
   * A wait blocks the thread.
   *
   * Second comes the array of arguments for `fn`, and third the config.
   */
  <Fn extends AnyFunction, Given, Fallback = never>(
    fn: Typed<Fn>,
    args: SyncSecondFor<Given, Fn, Unset>,
    config: SyncConfig<NoInfer<ResultOfAny<Fn, false>>, Fallback>,
  ): ResultOfAny<Fn, false> | NoInfer<Fallback>
}
