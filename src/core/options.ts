import type { RetryConfig } from '../types/config.js'
import { strategies } from './backoff.js'
import { refuse } from './errors.js'

/** The side of a budget that only calls use. */
export interface Ledger {
  earn(): void
  spend(): void
  allowsRetry(): boolean
}

type Options = Omit<RetryConfig<unknown, unknown>, 'isCb' | 'budget'> & {
  isCb?: boolean | 'all'
  budget?: Ledger
}

/** A checked copy of a config. It holds only what was set, which keeps a waiting call small. */
export type Settings = { [Name in keyof Options]?: NonNullable<Options[Name]> }

/** Returns `true` for a good value, and the broken rule for a bad one. Throws for an unknown name. */
export type Rules = (name: string, value: unknown) => true | string

// A switch, because a table of rules would double the cost of a call that succeeds at once.
export function retryRules(name: string, value: unknown): true | string {
  const isAmount = typeof value === 'number' && value >= 0
  const isFiniteAmount = isAmount && value < Infinity
  switch (name) {
    case 'retriesMax':
      return (isAmount && Math.floor(value) === value) || 'a whole number >= 0'
    case 'interval':
      return isFiniteAmount || 'a finite number >= 0'
    case 'factor':
      return (isFiniteAmount && value > 0) || 'a finite number > 0'
    case 'maxBackoff':
    case 'maxTime':
    case 'attemptTimeout':
      return isAmount || 'a number >= 0'
    case 'strategy':
      return (
        typeof value === 'function' ||
        Object.keys(strategies).includes(value as string) ||
        `a function or one of ${Object.keys(strategies)}`
      )
    case 'jitter':
      return (
        isFiniteAmount ||
        typeof value === 'function' ||
        value === 'full' ||
        value === 'equal' ||
        'a finite number >= 0, a function or one of full,equal'
      )
    case 'isCb':
      return typeof value === 'boolean' || value === 'all' || 'a boolean or all'
    case 'exponential':
    case 'unref':
      return typeof value === 'boolean' || 'a boolean'
    case 'maxTimeError':
      return (typeof value === 'string' && value !== '') || 'a string'
    case 'signal':
      // Not `instanceof`, so that a signal from another realm passes.
      return ('aborted' in Object(value) && 'addEventListener' in Object(value)) || 'an AbortSignal'
    case 'budget':
      return 'allowsRetry' in Object(value) || 'a budget'
    case 'until':
    case 'onAttemptFail':
    case 'onRetry':
    case 'onSuccess':
    case 'onGiveUp':
    case 'fallback':
      return typeof value === 'function' || 'a function'
  }
  return refuse(name, 'a known option', value)
}

/** Copies and checks a config, so that changing it later cannot reach a running call. */
export function readConfig<Checked = Settings>(config: unknown, rules: Rules = retryRules): Checked {
  if (config == null) return {} as Checked
  if (typeof config !== 'object') refuse('config', 'an object', config)
  const settings: Record<string, unknown> = { ...config }

  // A spread misses inherited options, and the methods and getters of a class.
  let parent = Object.getPrototypeOf(config)
  for (; parent && parent !== Object.prototype; parent = Object.getPrototypeOf(parent)) {
    for (const name of Object.getOwnPropertyNames(parent)) {
      if (!(name in {})) settings[name] = (config as typeof settings)[name]
    }
  }

  for (const name in settings) {
    const value = settings[name]
    const rule = rules(name, value)
    if (rule === true) continue
    if (value == null || (typeof value === 'string' && !value.trim())) settings[name] = undefined
    else if (typeof value === 'string' && rules(name, +value) === true) settings[name] = +value
    else refuse(name, rule, value)
  }
  return settings as Checked
}
