import type { AttemptInfo } from './info.js'
import type { Unset } from './values.js'

/**
 * What a call gives: the result, narrowed by a type-guard `until` and widened by `fallback`. Looking it up in an object
 * leaves the type without a name, so a generic helper's declaration file spells it out and need not import it.
 */
export type CallResult<Result, Fallback, Narrowed> = {
  unnamed: [NoInfer<Narrowed>] extends [never]
    ? Result | Awaited<NoInfer<Fallback>>
    : Awaited<NoInfer<Narrowed>> | Awaited<NoInfer<Fallback>>
}['unnamed']

/**
 * What `fn` returns. `Result` is inferred as all of it, but a caller who names it may leave out the promise.
 *
 * `NoInfer` must stand around the promise, and not inside it. Otherwise a generic call in an async `fn` gives `never`. The
 * likely cause: TypeScript awaits each member of this union, and `Result | NoInfer<Result>` collapses before it is inferred.
 */
export type Returned<Result> = Result | NoInfer<PromiseLike<Result>>

/**
 * The arguments of every attempt, or a function that makes them anew for each, and may be async.
 *
 * `NoInfer` must stand around the whole function. Otherwise a literal in its result, such as `'PUT'`, is widened to `string`.
 */
export type Arguments<Params extends readonly unknown[]> =
  SyncArguments<Params> | NoInfer<(attempt: AttemptInfo) => Readonly<Params> | PromiseLike<Readonly<Params>>>

/** The same for `retrySync`. */
export type SyncArguments<Params extends readonly unknown[]> =
  | Readonly<Params>
  | NoInfer<(attempt: AttemptInfo) => Readonly<Params>>
  | NoInfer<
      | IArguments
      | (number extends Params['length']
          ? Params[number][] extends Params
            ? ArrayLike<Params[number]>
            : never
          : never)
      | ([] extends Params ? Unset : never)
    >

/**
 * Nothing has this type. It tells TypeScript 7 that a mutable array is welcome at any depth. Otherwise an array among
 * `const` arguments becomes `readonly`, and no longer fits its parameter.
 */
type KeepMutable = KeepMutable[] & { [name: string]: KeepMutable; 'no value has this': never }

/** Arguments that keep their literal types, so that they can pick an overload. */
type Exact<Args extends unknown[]> = readonly [...Args] | KeepMutable

/** These, or a function that makes them, and may be async. */
export type ExactArguments<Args extends unknown[]> =
  Exact<Args> | ((attempt: AttemptInfo) => Exact<Args> | PromiseLike<Exact<Args>>)

/** The same for `retrySync`. */
export type SyncExactArguments<Args extends unknown[]> = Exact<Args> | ((attempt: AttemptInfo) => Exact<Args>)

/** An error-first callback. */
export type Callback<Values extends unknown[]> = (error?: unknown, ...values: Values) => void

/** What `isCb` makes of a callback's values. It is left without a name, as `CallResult` is. */
export type Delivered<Values extends unknown[], Mode> = {
  unnamed: Mode extends 'all' ? Values : Values extends [] ? undefined : Awaited<Values[0]>
}['unnamed']

/**
 * Every overload of `Fn` as `[parameters, result]`, first to last. TypeScript infers from the last overload
 * alone, but skips one that an intersection already has in front, so each round uncovers one more.
 */
export type Overloads<Fn, Seen = Pick<Fn, keyof Fn>, Found extends unknown[] = []> = Seen extends Fn
  ? Found
  : Found['length'] extends 32
    ? Found
    : Seen & Fn extends (...args: infer Params) => infer Result
      ? Overloads<Fn, Seen & ((...args: Params) => Result), [[Params, Result], ...Found]>
      : Found

/** `Fn` if it has overloads, or else `never`. */
export type Overloaded<Fn> = Fn extends (...args: infer Params) => infer Result
  ? ((...args: Params) => Result) & Pick<Fn, keyof Fn> extends Fn
    ? never
    : Fn
  : never

/** One overload as a caller sees it: under `isCb`, without its callback and with what that delivers. */
export type AsCalled<Overload, Mode> = Mode extends true | 'all'
  ? Overload extends [infer Params, unknown]
    ? Required<Params> extends [...infer Leading, infer Last]
      ? NonNullable<Last> extends (error: never, ...values: infer Values) => unknown
        ? [Leading, Delivered<Values, Mode>]
        : never
      : never
    : never
  : Overload

type ParamsOf<Overload> = Overload extends [infer Params, unknown] ? Params : never

/** The argument lists that some overload of `Fn` accepts. */
export type ArgumentsOf<Fn, Mode = false> =
  Overloads<Fn> extends (infer Overload)[]
    ? ParamsOf<AsCalled<Overload, Mode>> extends infer Params extends unknown[]
      ? Params
      : never
    : never

/** The result of the first overload that accepts `Args`. */
export type ResultOf<Fn, Args, Mode = false> =
  Overloads<Fn> extends infer All ? FirstMatch<All, Args, Mode> : never

type FirstMatch<All, Args, Mode> = All extends [infer First, ...infer Others]
  ? [Args] extends [Readonly<ParamsOf<AsCalled<First, Mode>>>]
    ? AsCalled<First, Mode> extends [unknown, infer Result]
      ? Awaited<Result>
      : never
    : FirstMatch<Others, Args, Mode>
  : unknown

/** The results of all the overloads. */
export type ResultOfAny<Fn, Mode, Args = ArgumentsOf<Fn, Mode>> = Args extends unknown
  ? ResultOf<Fn, Args, Mode>
  : never
