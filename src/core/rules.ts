import type { Settings } from '../types/settings.js'
import { strategies } from './backoff.js'
import { isAmount } from './values.js'

/** Returns `true` for a good value, and for a bad one what it must be. */
export type Rule = (value: unknown) => true | string

/** Each option's rule. A table has `__proto__: null`, so that a name such as `toString` is not found in it. */
export type Rules = Record<string, Rule | null>

export const aFunction: Rule = (value) => typeof value === 'function' || 'a function'
export const aBoolean: Rule = (value) => typeof value === 'boolean' || 'a boolean'
export const aPositiveNumber: Rule = (value) =>
  (isAmount(value) && value < Infinity && value > 0) || 'a finite number > 0'
const aWait: Rule = (value) => (isAmount(value) && value < Infinity) || 'a finite number >= 0, in ms'
const aLimit: Rule = (value) => isAmount(value) || 'a number >= 0, in ms'

/** It fails to compile if it lacks an option. test/core/shortcut.test.js counts on that. */
export const retryRules: Record<keyof Settings, Rule> & { __proto__: null } = {
  __proto__: null,
  retriesMax: (value) => (isAmount(value) && Math.floor(value) === value) || 'a whole number >= 0',
  interval: aWait,
  factor: aPositiveNumber,
  maxBackoff: aLimit,
  maxRetryAfter: aLimit,
  maxTime: aLimit,
  attemptTimeout: aLimit,
  strategy: (value) =>
    typeof value === 'function' ||
    Object.keys(strategies).includes(value as string) ||
    `a function or one of ${Object.keys(strategies)}`,
  jitter: (value) =>
    typeof value === 'function' ||
    value === 'full' ||
    value === 'equal' ||
    aWait(value) === true ||
    'a finite number >= 0, in ms, a function or one of full,equal',
  isCb: (value) => typeof value === 'boolean' || value === 'all' || 'a boolean or all',
  exponential: aBoolean,
  unref: aBoolean,
  maxTimeError: (value) => (typeof value === 'string' && value !== '') || 'a string',
  // Not `instanceof`, so that a signal from another realm passes.
  signal: (value) => ('aborted' in Object(value) && 'addEventListener' in Object(value)) || 'an AbortSignal',
  budget: (value) => 'allowsRetry' in Object(value) || 'a budget',
  until: aFunction,
  retryIf: aFunction,
  retryAfter: aFunction,
  onAttemptFail: aFunction,
  onRetry: aFunction,
  onSuccess: aFunction,
  onGiveUp: aFunction,
  fallback: aFunction,
}
