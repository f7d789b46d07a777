import { computeDelay, withDefaults, withJitter } from './core/backoff.js'
import { readConfig } from './core/options.js'
import { refuse } from './core/refuse.js'
import { isAmount } from './core/values.js'
import type { BackoffConfig } from './types/backoff.js'
import type { Settings } from './types/settings.js'
import type { Unset } from './types/values.js'

export type { StrategyInfo } from './types/backoff.js'
export type { BackoffConfig }

/**
 * A lazy iterator over the waits that `retry` would make: `retriesMax - 1` of them, or fewer if their sum would reach
 * `maxTime`. To start over, call it again.
 *
 * @throws TypeError for a bad `config`, at once.
 * @example
 * ```ts
 * console.log(...delays({ strategy: 'fibonacci', interval: 10, retriesMax: 6 })) // → 10 10 20 30 50
 * ```
 */
export function delays(config?: BackoffConfig | Unset): Generator<number, void, unknown> {
  return generate(readConfig(config ?? {}))
}

function* generate(settings: Settings): Generator<number, void, unknown> {
  const { retriesMax } = withDefaults(settings)
  let timeLeft = settings.maxTime ?? Infinity
  let delay = 0
  for (let currentRetry = 0; currentRetry + 1 < retriesMax; currentRetry++) {
    delay = withJitter(computeDelay({ settings, currentRetry, lastDelay: delay }), settings)
    if (delay >= timeLeft) return
    // Timers count whole ms.
    timeLeft -= Math.floor(delay)
    yield delay
  }
}

/**
 * `n` seconds in ms.
 *
 * @throws TypeError unless `n` is a number, 0 or more.
 */
export function seconds(n: number): number {
  return toMilliseconds('seconds', n, 1_000)
}

/**
 * `n` minutes in ms.
 *
 * @throws TypeError unless `n` is a number, 0 or more.
 */
export function minutes(n: number): number {
  return toMilliseconds('minutes', n, 60_000)
}

function toMilliseconds(unit: string, n: unknown, size: number): number {
  const rule = 'a number >= 0'
  const rules = { [unit]: (value: unknown) => isAmount(value) || rule }
  const amount = readConfig<Record<string, number>>({ [unit]: n }, rules)[unit]
  if (amount === undefined) refuse(unit, rule, n)
  // Rounded, or 1.005 seconds would be 1004.9999999999999 ms.
  return Number((amount * size).toPrecision(15))
}
