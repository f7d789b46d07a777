import type { CallbackConfig, RetryConfig } from './config.js'
import type {
  AsCalled,
  Callback,
  CallResult,
  Delivered,
  Overloaded,
  Overloads,
  ResultOfAny,
} from './inference.js'
import type { AnyFunction, ConfigFor, Typed } from './mistakes.js'
import type { Unset } from './values.js'

/** The ways to call `withRetry`. */
export interface WithRetry {
  /**
   * Returns a function that calls `fn` until it succeeds. It makes three attempts by default, and does not wait between them
   * unless `interval` is set.
   *
   * The new function returns a promise. If `fn` is overloaded, it has the same overloads.
   *
   * @example
   * ```ts
   * const read = withRetry(fs.promises.readFile, { interval: 100 })
   * await read('a.txt', 'utf8')
   * ```
   */
  <Fn, Fallback = never, Mode extends boolean | 'all' = false>(
    fn: Fn & Overloaded<Fn>,
    config?:
      | (Omit<RetryConfig<NoInfer<ResultOfAny<Fn, Mode>>, Fallback>, 'isCb'> & { isCb?: Mode | Unset })
      | Unset,
  ): Wrapped<Overloads<Fn>, ThisParameterType<Fn>, Mode, Fallback>

  /**
   * Returns a function that calls `fn` until it succeeds. It makes three attempts by default, and does not wait between them
   * unless `interval` is set.
   *
   * The new function takes the `this` and the parameters of `fn`, and returns a promise.
   *
   * @example
   * ```ts
   * const getUser = withRetry(loadUser, { interval: 100 })
   * await getUser(42)
   * ```
   */
  <Result, Params extends unknown[], This, Fallback = never, Narrowed extends Awaited<Result> = never>(
    fn: (this: This, ...args: Params) => Result,
    config?: RetryConfig<Awaited<NoInfer<Result>>, Fallback, Narrowed> | Unset,
  ): (this: This, ...args: Params) => Promise<CallResult<Awaited<Result>, Fallback, Narrowed>>

  /**
   * Returns a function that calls `fn` until it succeeds. It makes three attempts by default, and does not wait between them
   * unless `interval` is set.
   *
   * Under `isCb`, `fn` takes an error-first callback last. The new function takes none, and returns a promise.
   *
   * @example
   * ```ts
   * const rename = withRetry(fs.rename, { isCb: true })
   * await rename('a.txt', 'b.txt')
   * ```
   */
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
  ): (this: This, ...args: Params) => Promise<CallResult<Delivered<Values, Mode>, Fallback, Narrowed>>

  // The last one is for the sake of error messages: see mistakes.ts.

  /**
   * Returns a function that calls `fn` until it succeeds. It makes three attempts by default, and does not wait between them
   * unless `interval` is set.
   *
   * The new function returns a promise.
   */
  <Fn extends AnyFunction, Mode extends boolean | 'all' = false, Fallback = never>(
    fn: Typed<Fn>,
    config: ConfigFor<Fn, Mode, Fallback>,
  ): Wrapped<Overloads<Fn>, ThisParameterType<Fn>, Mode, Fallback>
}

/** Each overload with a promise for its result. Spelled out, so that a user's declaration files can name it. */
type Wrapped<All, This, Mode, Fallback> = All extends [infer First, ...infer Others]
  ? ([AsCalled<First, Mode>] extends [never]
      ? unknown
      : AsCalled<First, Mode> extends [infer Params extends unknown[], infer Result]
        ? (this: This, ...args: Params) => Promise<Awaited<Result> | Awaited<Fallback>>
        : unknown) &
      Wrapped<Others, This, Mode, Fallback>
  : unknown
