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

  /** This signature only guides inference. The ways to call `retrySync` follow it. */
  <Result, Narrowed extends Result, Fallback, Fn, const Args extends ArgumentsOf<Fn>>(
    this: never,
    fn: Fn & (() => Result),
    argsOrConfig: SyncExactArguments<Args> | SyncConfig<Result, Fallback, Narrowed>,
    config?: SyncConfig<Result, Fallback, Narrowed>,
  ): Result

  /** An overloaded function: `args` pick the overload. */
  <Fn, const Args extends ArgumentsOf<Fn>, Fallback = never, Narrowed extends ResultOf<Fn, Args> = never>(
    fn: Fn & Overloaded<Fn>,
    args: SyncExactArguments<Args>,
    config?: SyncConfig<NoInfer<ResultOf<Fn, Args>>, Fallback, Narrowed> | Unset,
  ): CallResult<ResultOf<Fn, Args>, Fallback, Narrowed>

  /** A function without arguments. */
  <Result, Fallback = never, Narrowed extends Result = never>(
    fn: () => Result,
    config?: SyncConfig<NoInfer<Result>, Fallback, Narrowed> | Unset,
  ): CallResult<Result, Fallback, Narrowed>

  /** A function and its arguments. */
  <Result, Params extends unknown[], Fallback = never, Narrowed extends Result = never>(
    fn: (...args: Params) => Result,
    args: SyncArguments<Params>,
    config?: SyncConfig<NoInfer<Result>, Fallback, Narrowed> | Unset,
  ): CallResult<Result, Fallback, Narrowed>

  /** A function without arguments and with the config third, whose result is named. */
  <Result, Fallback = never, Narrowed extends Result = never>(
    fn: () => Result,
    args: readonly [] | Unset,
    config: SyncConfig<NoInfer<Result>, Fallback, Narrowed> | Unset,
  ): CallResult<Result, Fallback, Narrowed>

  // The last two are for the sake of error messages: see mistakes.ts. The first has a third parameter so that it counts.

  /** Any function, with its arguments or a config. */
  <Fn extends AnyFunction, Given, Fallback = never>(
    fn: Typed<Fn>,
    argsOrConfig: SyncSecondFor<Given, Fn, SyncConfig<NoInfer<ResultOfAny<Fn, false>>, Fallback>>,
    config?: Unset,
  ): ResultOfAny<Fn, false> | NoInfer<Fallback>

  /** Any function, with its arguments and a config. */
  <Fn extends AnyFunction, Given, Fallback = never>(
    fn: Typed<Fn>,
    args: SyncSecondFor<Given, Fn, Unset>,
    config: SyncConfig<NoInfer<ResultOfAny<Fn, false>>, Fallback>,
  ): ResultOfAny<Fn, false> | NoInfer<Fallback>
}
