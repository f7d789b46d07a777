import type * as root from '../dist/index.cjs'
// A user's declaration file cannot name a type by the aliases below. This entry exports the types that hooks get, so
// loading its declarations gives them a name there.
import type {} from '../dist/transient.cjs'

declare const retry: root.Retry & {
  retry: root.Retry
  default: root.Retry
  StopError: {
    new (message: string, options?: { cause?: unknown }): retry.StopError
    new (error?: unknown): retry.StopError
  }
}

// `export =` allows no other export, so the types hang on a namespace of the same name.
declare namespace retry {
  type AttemptInfo = root.AttemptInfo
  type AttemptTimeoutError = root.AttemptTimeoutError
  type BackoffConfig = root.BackoffConfig
  type Budget = root.Budget
  type CallbackConfig<
    Result = unknown,
    Fallback = never,
    Narrowed extends Result = never,
    Mode extends true | 'all' = true,
  > = root.CallbackConfig<Result, Fallback, Narrowed, Mode>
  type GiveUpInfo = root.GiveUpInfo
  type GiveUpReason = root.GiveUpReason
  type Jitter = root.Jitter
  type MaxTimeError = root.MaxTimeError
  type Retry = root.Retry
  type RetryConfig<Result = unknown, Fallback = never, Narrowed extends Result = never> = root.RetryConfig<
    Result,
    Fallback,
    Narrowed
  >
  type RetryInfo = root.RetryInfo
  // An interface, so that a user's declaration file can name it.
  interface StopError extends root.StopError {}
  type Strategy = root.Strategy
  type StrategyInfo = root.StrategyInfo
  type SuccessInfo<Result = unknown> = root.SuccessInfo<Result>
  type UntilError<Result = unknown> = root.UntilError<Result>
}

export = retry
