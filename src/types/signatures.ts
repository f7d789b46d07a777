import type { CallbackConfig, RetryConfig } from './config.js'
import type {
  Arguments,
  ArgumentsOf,
  Callback,
  CallResult,
  Delivered,
  ExactArguments,
  Overloaded,
  ResultOf,
  ResultOfAny,
  Returned,
} from './inference.js'
import type { AnyFunction, ConfigFor, SecondFor, Typed } from './mistakes.js'
import type { Unset } from './values.js'

/** A config for an `fn` that returns `Result`. If the caller names only that type, `fallback` may give it too. */
type ConfigWith<Result, Fallback, Narrowed extends Awaited<Result>> =
  RetryConfig<Awaited<NoInfer<Result>>, Fallback | NoInfer<Returned<Awaited<Result>>>, Narrowed> | Unset

/** The ways to call `retry`. */
export interface Retry {
  // The context overload. TypeScript settles an arrow function's result under the first overload that it tries, and keeps
  // that for all the others. So this one offers `fn` and `fallback` the type that is wanted of the call, and `args` the
  // parameters of `fn`. Its `this: never` lets no call match, which leaves the choice to the overloads below.
  // Its `fn` has no `NoInfer`, under which a generic call that is not async would lose its default type.

  /** This signature only guides inference. The ways to call `retry` follow it. */
  <Result, Narrowed extends Awaited<Result>, Fallback, Fn, const Args extends ArgumentsOf<Fn>>(
    this: never,
    fn: Fn & (() => Result | PromiseLike<Result>),
    argsOrConfig: ExactArguments<Args> | RetryConfig<Awaited<Result>, Fallback, Narrowed>,
    config?: RetryConfig<Awaited<Result>, Fallback, Narrowed>,
  ): Promise<Result | Fallback>

  /** An overloaded function: `args` pick the overload. */
  <Fn, const Args extends ArgumentsOf<Fn>, Fallback = never, Narrowed extends ResultOf<Fn, Args> = never>(
    fn: Fn & Overloaded<Fn>,
    args: ExactArguments<Args>,
    config?: RetryConfig<NoInfer<ResultOf<Fn, Args>>, Fallback, Narrowed> | Unset,
  ): Promise<CallResult<ResultOf<Fn, Args>, Fallback, Narrowed>>

  /** An overloaded function that takes a callback, such as `fs.readFile`. */
  <
    Fn,
    const Args extends ArgumentsOf<Fn, true>,
    Mode extends true | 'all',
    Fallback = never,
    Narrowed extends ResultOf<Fn, Args, Mode> = never,
  >(
    fn: Fn & Overloaded<Fn>,
    args: ExactArguments<Args>,
    config: CallbackConfig<NoInfer<ResultOf<Fn, Args, Mode>>, Fallback, Narrowed, Mode>,
  ): Promise<CallResult<ResultOf<Fn, Args, Mode>, Fallback, Narrowed>>

  /** A function without arguments. */
  <Result, Fallback = never, Narrowed extends Awaited<Result> = never>(
    fn: () => Returned<Result>,
    config?: ConfigWith<Result, Fallback, Narrowed>,
  ): Promise<CallResult<Awaited<Result>, Fallback, Narrowed>>

  // `NoArgs` comes first so that `retry<Result, Params>(fn, [], config)` passes this one by, and reaches the next.

  /** A function without arguments, with the config third. */
  <NoArgs extends readonly [] | Unset, Result, Fallback = never, Narrowed extends Awaited<Result> = never>(
    fn: () => Returned<Result>,
    args: Typed<NoArgs>,
    config: RetryConfig<Awaited<NoInfer<Result>>, Fallback, Narrowed> | Unset,
  ): Promise<CallResult<Awaited<Result>, Fallback, Narrowed>>

  /** A function and its arguments. */
  <Result, Params extends unknown[], Fallback = never, Narrowed extends Awaited<Result> = never>(
    fn: (...args: Params) => Result,
    args: Arguments<Params>,
    config?: RetryConfig<Awaited<NoInfer<Result>>, Fallback, Narrowed> | Unset,
  ): Promise<CallResult<Awaited<Result>, Fallback, Narrowed>>

  /** A function without arguments and with the config third, whose result is named: `retry<User>(fn, null, config)`. */
  <Result, Fallback = never, Narrowed extends Awaited<Result> = never>(
    fn: () => Returned<Result>,
    args: readonly [] | Unset,
    config: ConfigWith<Result, Fallback, Narrowed>,
  ): Promise<CallResult<Awaited<Result>, Fallback, Narrowed>>

  /** A function that takes only a callback. */
  <
    Values extends unknown[],
    Mode extends true | 'all',
    Fallback = never,
    Narrowed extends Delivered<Values, Mode> = never,
  >(
    fn: (callback: Callback<Values>) => unknown,
    config: CallbackConfig<NoInfer<Delivered<Values, Mode>>, Fallback, Narrowed, Mode>,
  ): Promise<CallResult<Delivered<Values, Mode>, Fallback, Narrowed>>

  /** A function that takes its arguments and then a callback. */
  <
    Values extends unknown[],
    Params extends unknown[],
    Mode extends true | 'all',
    Fallback = never,
    Narrowed extends Delivered<Values, Mode> = never,
  >(
    fn: (...args: [...Params, Callback<Values>]) => unknown,
    args: Arguments<Params>,
    config: CallbackConfig<NoInfer<Delivered<Values, Mode>>, Fallback, Narrowed, Mode>,
  ): Promise<CallResult<Delivered<Values, Mode>, Fallback, Narrowed>>

  // The last two are for the sake of error messages: see mistakes.ts.

  /** Any function, with its arguments or a config. */
  <Fn extends AnyFunction, Given, Fallback = never>(
    fn: Typed<Fn>,
    argsOrConfig: SecondFor<Given, Fn, false, ConfigFor<Fn, false, Fallback>>,
  ): Promise<ResultOfAny<Fn, false> | Awaited<NoInfer<Fallback>>>

  /** Any function, with its arguments and a config. */
  <Fn extends AnyFunction, Given, Mode extends boolean | 'all' = false, Fallback = never>(
    fn: Typed<Fn>,
    args: SecondFor<Given, Fn, Mode, Unset>,
    config: ConfigFor<Fn, Mode, Fallback>,
  ): Promise<ResultOfAny<Fn, Mode> | Awaited<NoInfer<Fallback>>>
}
