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

// An editor shows the comment of one signature, and not that of the constant. So each begins with what `retry` does.

/** The ways to call `retry`. */
export interface Retry {
  // The context overload. TypeScript settles an arrow function's result under the first overload that it tries, and keeps
  // that for all the others. So this one offers `fn` and `fallback` the type that is wanted of the call, and `args` the
  // parameters of `fn`. Its `this: never` lets no call match, which leaves the choice to the overloads below.
  // Its `fn` has no `NoInfer`, under which a generic call that is not async would lose its default type.

  /**
   * Calls `fn` until it succeeds. It makes three attempts by default, and does not wait between them unless `interval` is set.
   *
   * Call it as `retry(fn, config?)` or `retry(fn, args, config?)`. The signatures after this one show each form.
   *
   * @example
   * ```ts
   * await retry(() => loadUser(42), { retriesMax: 5, interval: 100 })
   * ```
   */
  <Result, Narrowed extends Awaited<Result>, Fallback, Fn, const Args extends ArgumentsOf<Fn>>(
    this: never,
    fn: Fn & (() => Result | PromiseLike<Result>),
    argsOrConfig: ExactArguments<Args> | RetryConfig<Awaited<Result>, Fallback, Narrowed>,
    config?: RetryConfig<Awaited<Result>, Fallback, Narrowed>,
  ): Promise<Result | Fallback>

  /**
   * Calls `fn` until it succeeds. It makes three attempts by default, and does not wait between them unless `interval` is set.
   *
   * If `fn` is overloaded, `args` pick the overload.
   *
   * @example
   * ```ts
   * await retry(fs.promises.readFile, ['a.txt', 'utf8'], { interval: 100 })
   * ```
   */
  <Fn, const Args extends ArgumentsOf<Fn>, Fallback = never, Narrowed extends ResultOf<Fn, Args> = never>(
    fn: Fn & Overloaded<Fn>,
    args: ExactArguments<Args>,
    config?: RetryConfig<NoInfer<ResultOf<Fn, Args>>, Fallback, Narrowed> | Unset,
  ): Promise<CallResult<ResultOf<Fn, Args>, Fallback, Narrowed>>

  /**
   * Calls `fn` until it succeeds. It makes three attempts by default, and does not wait between them unless `interval` is set.
   *
   * Under `isCb`, `fn` gets `args` and then an error-first callback. If `fn` is overloaded, `args` pick the overload.
   *
   * @example
   * ```ts
   * await retry(fs.readFile, ['a.txt', 'utf8'], { isCb: true })
   * ```
   */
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

  /**
   * Calls `fn` until it succeeds. It makes three attempts by default, and does not wait between them unless `interval` is set.
   *
   * It resolves with the result of `fn`. If it gives up, it rejects with what `fn` last threw.
   *
   * @example
   * ```ts
   * await retry(() => loadUser(42), { retriesMax: 5, interval: 100 })
   * ```
   */
  <Result, Fallback = never, Narrowed extends Awaited<Result> = never>(
    fn: () => Returned<Result>,
    config?: ConfigWith<Result, Fallback, Narrowed>,
  ): Promise<CallResult<Awaited<Result>, Fallback, Narrowed>>

  // `NoArgs` comes first so that `retry<Result, Params>(fn, [], config)` passes this one by, and reaches the next.

  /**
   * Calls `fn` until it succeeds. It makes three attempts by default, and does not wait between them unless `interval` is set.
   *
   * Here `fn` gets no arguments, and the config comes third.
   */
  <NoArgs extends readonly [] | Unset, Result, Fallback = never, Narrowed extends Awaited<Result> = never>(
    fn: () => Returned<Result>,
    args: Typed<NoArgs>,
    config: RetryConfig<Awaited<NoInfer<Result>>, Fallback, Narrowed> | Unset,
  ): Promise<CallResult<Awaited<Result>, Fallback, Narrowed>>

  /**
   * Calls `fn` until it succeeds. It makes three attempts by default, and does not wait between them unless `interval` is set.
   *
   * `args` is the array of arguments for `fn`, or a function that makes it anew for each attempt.
   *
   * @example
   * ```ts
   * await retry(loadUser, [42], { interval: 100 })
   * await retry(fetch, ({ signal }) => [url, { signal }], { attemptTimeout: 2_000 })
   * ```
   */
  <Result, Params extends unknown[], Fallback = never, Narrowed extends Awaited<Result> = never>(
    fn: (...args: Params) => Result,
    args: Arguments<Params>,
    config?: RetryConfig<Awaited<NoInfer<Result>>, Fallback, Narrowed> | Unset,
  ): Promise<CallResult<Awaited<Result>, Fallback, Narrowed>>

  /**
   * Calls `fn` until it succeeds. It makes three attempts by default, and does not wait between them unless `interval` is set.
   *
   * Here the config comes third, and you can name the result: `retry<User>(fn, null, config)`.
   */
  <Result, Fallback = never, Narrowed extends Awaited<Result> = never>(
    fn: () => Returned<Result>,
    args: readonly [] | Unset,
    config: ConfigWith<Result, Fallback, Narrowed>,
  ): Promise<CallResult<Awaited<Result>, Fallback, Narrowed>>

  /**
   * Calls `fn` until it succeeds. It makes three attempts by default, and does not wait between them unless `interval` is set.
   *
   * Under `isCb`, `fn` gets an error-first callback.
   *
   * @example
   * ```ts
   * await retry((done) => fs.stat('a.txt', done), { isCb: true })
   * ```
   */
  <
    Values extends unknown[],
    Mode extends true | 'all',
    Fallback = never,
    Narrowed extends Delivered<Values, Mode> = never,
  >(
    fn: (callback: Callback<Values>) => unknown,
    config: CallbackConfig<NoInfer<Delivered<Values, Mode>>, Fallback, Narrowed, Mode>,
  ): Promise<CallResult<Delivered<Values, Mode>, Fallback, Narrowed>>

  /**
   * Calls `fn` until it succeeds. It makes three attempts by default, and does not wait between them unless `interval` is set.
   *
   * Under `isCb`, `fn` gets `args` and then an error-first callback.
   *
   * @example
   * ```ts
   * await retry(fs.rename, ['a.txt', 'b.txt'], { isCb: true })
   * ```
   */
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

  /**
   * Calls `fn` until it succeeds. It makes three attempts by default, and does not wait between them unless `interval` is set.
   *
   * Second comes the array of arguments for `fn`, or the config if it needs none.
   */
  <Fn extends AnyFunction, Given, Fallback = never>(
    fn: Typed<Fn>,
    argsOrConfig: SecondFor<Given, Fn, false, ConfigFor<Fn, false, Fallback>>,
  ): Promise<ResultOfAny<Fn, false> | Awaited<NoInfer<Fallback>>>

  /**
   * Calls `fn` until it succeeds. It makes three attempts by default, and does not wait between them unless `interval` is set.
   *
   * Second comes the array of arguments for `fn`, and third the config.
   */
  <Fn extends AnyFunction, Given, Mode extends boolean | 'all' = false, Fallback = never>(
    fn: Typed<Fn>,
    args: SecondFor<Given, Fn, Mode, Unset>,
    config: ConfigFor<Fn, Mode, Fallback>,
  ): Promise<ResultOfAny<Fn, Mode> | Awaited<NoInfer<Fallback>>>
}
