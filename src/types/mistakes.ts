// When over three overloads take the number of arguments given and none fits, TypeScript reports the last alone. So each
// entry ends in overloads that work out from `fn` what was expected, and whose errors therefore name the mistake.
import type { CallbackConfig, RetryConfig } from './config.js'
import type { ArgumentsOf, ResultOfAny } from './inference.js'
import type { AttemptInfo } from './info.js'

export type AnyFunction = (...args: never) => unknown

/** `Given`, unless it is `any`, for which TypeScript would prefer an overload to the one that is meant. */
export type Typed<Given> = 0 extends 1 & Given ? never : Given

/**
 * Nothing has this type. A config that stands where `args` must is compared with it, so that TypeScript blames no valid
 * option, and quotes the sentence.
 */
interface MissingArgs extends Omit<RetryConfig<never, unknown>, 'isCb'> {
  isCb?: unknown
  'fn has a parameter, but was given no args': never
}

/** `never` must stay `never`, or else `Parameters<typeof retry>` would give no type for the config. */
type OrMissing<Params> = [Params] extends [never] ? never : Params | MissingArgs

/**
 * What is expected in second place, by the kind of value `Given` there: an error against a union of all kinds would
 * speak of the wrong one. The last branch is never taken, and lets TypeScript infer `Given`.
 */
type Expected<Given, Params, Made, Config> = [Given] extends [AnyFunction]
  ? (attempt: AttemptInfo) => Made
  : [Given] extends [readonly unknown[]]
    ? Params
    : [Given] extends [unknown]
      ? [] extends Params
        ? Config
        : OrMissing<Params>
      : Given

type ParamsFor<Fn, Mode = false> = Readonly<ArgumentsOf<Fn, Mode>>

/** The second parameter of `retry`, where `Config` is what may stand in place of `args`. */
export type SecondFor<Given, Fn, Mode, Config> = Expected<
  Given,
  NoInfer<ParamsFor<Fn, Mode>>,
  NoInfer<ParamsFor<Fn, Mode> | PromiseLike<ParamsFor<Fn, Mode>>>,
  Config
>

/** The same for `retrySync`. */
export type SyncSecondFor<Given, Fn, Config> = Expected<
  Given,
  NoInfer<ParamsFor<Fn>>,
  NoInfer<ParamsFor<Fn>>,
  Config
>

/** The config that suits `Fn`, with a callback or without. */
export type ConfigFor<Fn, Mode, Fallback> = Mode extends true | 'all'
  ? CallbackConfig<NoInfer<ResultOfAny<Fn, Mode>>, Fallback, never, Mode>
  : RetryConfig<NoInfer<ResultOfAny<Fn, false>>, Fallback>
