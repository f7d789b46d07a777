import type { Strategy, StrategyInfo } from '../types/backoff.js'
import type { RetryInfo } from '../types/info.js'
import type { Settings } from '../types/settings.js'
import { refuseResult } from './refuse.js'
import { isAmount } from './values.js'

/** How far a call, or a preview of one, has come. */
interface Progress {
  settings: Settings
  currentRetry: number
  lastDelay: number
}

type Effective = Omit<RetryInfo, keyof StrategyInfo | 'delay' | 'duration'>

/** The wait options with their defaults filled in. */
export function withDefaults({
  retriesMax = 3,
  interval = 0,
  strategy,
  exponential = true,
  factor = 2,
  jitter = 0,
  maxBackoff = 30_000,
}: Settings): Effective {
  return {
    retriesMax: retriesMax || 1,
    interval,
    exponential: strategy ? strategy === 'exponential' : exponential,
    factor,
    jitter,
    maxBackoff,
  }
}

const LONGEST_WAIT = 2 ** 53 - 1

// Binet's formula: no state, constant time, and exact up to n = 70, which is 6,000 years in ms.
const fibonacci = (n: number): number => Math.round(((1 + 5 ** 0.5) / 2) ** n / 5 ** 0.5)

const between = (from: number, to: number): number => from + Math.random() * (to - from)

/** The wait after attempt `n`, counted from 0. */
type Formula = (interval: number, n: number, factor: number, lastDelay: number) => number

/** It fails to compile unless its names are exactly those in `Strategy`. */
export const strategies = {
  exponential: (interval, n, factor) => interval * factor ** n,
  fibonacci: (interval, n) => interval * fibonacci(n + 1),
  leonardo: (interval, n) => interval * (2 * fibonacci(n + 1) - 1),
  linear: (interval, n) => interval * (n + 1),
  constant: (interval) => interval,
  decorrelated: (interval, _n, _factor, lastDelay) => between(interval, 3 * (lastDelay || interval)),
} satisfies Record<Extract<Strategy, string>, Formula>

/** The wait after a failed attempt, by the strategy and the cap. */
export function computeDelay({ settings, currentRetry, lastDelay }: Progress, error?: unknown): number {
  const { interval, exponential, factor, maxBackoff } = withDefaults(settings)
  const strategy = settings.strategy ?? (exponential ? 'exponential' : 'constant')
  if (typeof strategy === 'function') {
    return checkDelay('strategy', strategy({ currentRetry, lastDelay, error }), error, settings.maxBackoff)
  }
  // Growth overflows in a long run. It must give neither Infinity nor, with a zero interval, NaN.
  const grown = strategies[strategy](interval, currentRetry, factor, lastDelay) || 0
  return Math.min(grown, strategy === 'constant' ? grown : maxBackoff, LONGEST_WAIT)
}

export function withJitter(delay: number, { jitter }: Settings, error?: unknown): number {
  if (typeof jitter === 'function') return checkDelay('jitter', jitter(delay), error)
  if (jitter === 'full') return between(0, delay)
  if (jitter === 'equal') return between(delay / 2, delay)
  return jitter ? delay + Math.min(Math.floor(between(0, jitter)) + 1, jitter) : delay
}

function checkDelay(name: string, value: unknown, cause: unknown, cap = Infinity): number {
  const delay = isAmount(value) ? Math.min(value, cap) : Infinity
  return delay < Infinity ? delay : refuseResult(name, 'a finite number >= 0, in ms', value, { cause })
}
