import type { CallbackConfig, RetryConfig, Unset } from './config.js'
import type { ArgumentsOf, Callback, Delivered, Outcome, Overloaded, ResultOf } from './inference.js'

/** The ways to call `withRetry`. */
export interface WithRetry {
  /** An overloaded function, with or without a callback: the arguments of each call pick the overload. */
  <Fn, Fallback = never, Mode extends boolean | 'all' = false>(
    fn: Fn & Overloaded<Fn>,
    config?:
      | (Omit<RetryConfig<NoInfer<ResultOfAny<Fn, Mode>>, Fallback>, 'isCb'> & { isCb?: Mode | Unset })
      | Unset,
  ): <const Args extends ArgumentsOf<Fn, Mode>>(
    this: ThisParameterType<Fn>,
    ...args: Args
  ) => Promise<Outcome<ResultOf<Fn, Args, Mode>, Fallback, never>>

  /** A function that returns its result. */
  <Result, Params extends unknown[], This, Fallback = never, Narrowed extends Awaited<Result> = never>(
    fn: (this: This, ...args: Params) => Result,
    config?: RetryConfig<Awaited<NoInfer<Result>>, Fallback, Narrowed> | Unset,
  ): (this: This, ...args: Params) => Promise<Outcome<Awaited<Result>, Fallback, Narrowed>>

  /** A function that takes a callback last. The returned function takes none. */
  <
    Values extends unknown[],
    Params extends unknown[],
    This,
    Mode extends true | 'all',
    Fallback = never,
    Narrowed extends Delivered<Values, Mode> = never,
  >(
    fn: (this: This, ...args: [...Params, Callback<Values>]) => unknown,
    config: CallbackConfig<NoInfer<Delivered<Values, Mode>>, Fallback, Narrowed, Mode>,
  ): (this: This, ...args: Params) => Promise<Outcome<Delivered<Values, Mode>, Fallback, Narrowed>>
}

/** The results of all the overloads. */
type ResultOfAny<Fn, Mode, Args = ArgumentsOf<Fn, Mode>> = Args extends unknown
  ? ResultOf<Fn, Args, Mode>
  : never
