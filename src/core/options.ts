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

// Switches, because a table of rules would double the cost of a call that succeeds at once. The common options stand
// apart, so that their function is small enough for V8 to inline.
export function retryRules(name: string, value: unknown): true | string {
  const isAmount = typeof value === 'number' && value >= 0
  switch (name) {
    case 'retriesMax':
      return (isAmount && Math.floor(value) === value) || 'a whole number >= 0'
    case 'interval':
      return (isAmount && value < Infinity) || 'a finite number >= 0'
    case 'factor':
      return (isAmount && value < Infinity && value > 0) || 'a finite number > 0'
    case 'maxBackoff':
    case 'maxTime':
    case 'attemptTimeout':
      return isAmount || 'a number >= 0'
  }
  return otherRules(name, value)
}

function otherRules(name: string, value: unknown): true | string {
  switch (name) {
    case 'strategy':
      return (
        typeof value === 'function' ||
        Object.keys(strategies).includes(value as string) ||
        `a function or one of ${Object.keys(strategies)}`
      )
    case 'jitter':
      return (
        typeof value === 'function' ||
        value === 'full' ||
        value === 'equal' ||
        retryRules('interval', value) === true ||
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
export function readConfig<Checked = Settings>(
  config: NonNullable<unknown>,
  rules: Rules = retryRules,
): Checked {
  if (typeof config !== 'object') refuse('config', 'an object', config)
  const settings: Record<string, unknown> = { ...config }
  // Reading `constructor` first tells V8 the object's shape, which makes the second test free.
  if (config.constructor !== Object || Object.getPrototypeOf(config) !== Object.prototype) {
    copyInherited(config as typeof settings, settings)
  }
  for (const name in settings) {
    if (rules(name, settings[name]) !== true) settings[name] = coerce(name, settings[name], rules)
  }
  return settings as Checked
}

/** Adds what a spread misses: inherited options, and the methods and getters of a class. */
function copyInherited(config: Record<string, unknown>, settings: Record<string, unknown>): void {
  for (let source = config; source; source = Object.getPrototypeOf(source)) {
    for (const name of Object.getOwnPropertyNames(source)) {
      if (!(name in {})) settings[name] = config[name]
    }
  }
}

/** For a value that broke its rule: an unset one is `undefined`, a numeric string its number, and the rest refused. */
function coerce(name: string, value: unknown, rules: Rules): number | undefined {
  if (value == null || (typeof value === 'string' && !value.trim())) return undefined
  if (typeof value === 'string' && rules(name, +value) === true) return +value
  return refuse(name, rules(name, value) as string, value)
}
