import type { Unset } from './values.js'

/** What a strategy function gets. */
export interface StrategyInfo {
  /** The failed attempt's index, from 0. */
  currentRetry: number
  /** The wait before the failed attempt: 0 for the first. */
  lastDelay: number
  /** What the attempt threw. */
  error: unknown
}

/** How the wait grows: a built-in sequence of multiples of `interval`, or a function that returns ms. */
export type Strategy =
  | 'exponential'
  | 'fibonacci'
  | 'leonardo'
  | 'linear'
  | 'constant'
  | 'decorrelated'
  | ((info: StrategyInfo) => number)

/** Randomness for a wait `d`. A number adds 1 to that many ms; `'full'` is 0 to `d`; `'equal'` is `d/2` to `d`. */
export type Jitter = number | 'full' | 'equal' | ((delay: number) => number)

/** The options that shape the waits. Times are in ms. */
export interface BackoffConfig {
  /**
   * Calls of `fn` in all, the first included. `Infinity` is allowed, and 0 acts as 1.
   * @default 3
   */
  retriesMax?: number | Unset
  /**
   * The base wait.
   * @default 0
   */
  interval?: number | Unset
  /**
   * `false` means `strategy: 'constant'`. `strategy` wins if both are set.
   * @default true
   */
  exponential?: boolean | Unset
  /**
   * Growth of the exponential strategy, above 0.
   * @default 2
   */
  factor?: number | Unset
  /**
   * How the wait grows.
   * @default 'exponential'
   */
  strategy?: Strategy | Unset
  /**
   * Caps a wait before jitter. It never caps `'constant'`. The default below does not cap a strategy function, but
   * those of `retryTransient` and `retryFetch` do.
   * @default 30000
   */
  maxBackoff?: number | Unset
  /**
   * Randomness, drawn anew for each wait.
   * @default 0
   */
  jitter?: Jitter | Unset
  /** A deadline for the whole call. A wait that would end at or past it is not begun. */
  maxTime?: number | Unset
}
