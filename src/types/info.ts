import type { Jitter, StrategyInfo } from './backoff.js'

/** What an `args` function gets at the start of each attempt. */
export interface AttemptInfo {
  /** The attempt's index, from 0. */
  currentRetry: number
  /** The wait before this attempt: 0 for the first. */
  lastDelay: number
  /** What the previous attempt threw. */
  lastError: unknown
  /** Aborts when `attemptTimeout`, `maxTime` or `config.signal` cuts this attempt short. */
  signal: AbortSignal
}

/** What `onAttemptFail` and `onRetry` get: the failure, the coming wait and the options in effect. */
export interface RetryInfo extends StrategyInfo {
  /** The coming wait. */
  delay: number
  /** The time since the call began. */
  duration: number
  retriesMax: number
  interval: number
  /** Whether the strategy in effect is `'exponential'`. */
  exponential: boolean
  factor: number
  jitter: Jitter
  maxBackoff: number
}

/** What `onSuccess` gets. */
export interface SuccessInfo<Result = unknown> {
  result: Result
  /** The successful attempt's index, from 0. */
  currentRetry: number
  /** The time since the call began. */
  duration: number
}

/**
 * Why a call gave up: the option that stopped it. `'retryable'` stands for a `StopError`, `retryIf` and an error's
 * `retryable`. `'maxBackoff'` also stands for `maxRetryAfter`. `'unrepeatable'` means that a stream or an iterator in
 * `args` has been used, or that `retryFetch` sends this request only once.
 */
export type GiveUpReason =
  | 'signal'
  | 'maxTime'
  | 'retryable'
  | 'retriesMax'
  | 'unrepeatable'
  | 'onAttemptFail'
  | 'maxBackoff'
  | 'budget'

/** What `onGiveUp` and `fallback` get. */
export interface GiveUpInfo {
  reason: GiveUpReason
  /** What the call rejects with, unless `fallback` steps in. */
  error: unknown
  /** The latest 100 failures, oldest first. An attempt cut short by `maxTime` or `signal` is not one. */
  errors: unknown[]
  /** The last attempt's index, from 0. */
  currentRetry: number
  /** The wait before the last attempt. */
  lastDelay: number
  /** The time since the call began. */
  duration: number
}
