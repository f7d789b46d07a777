import type { Settings } from '../types/settings.js'
import { strategies } from './backoff.js'
import { refuseOption } from './errors.js'
import { isAmount } from './values.js'

/** Returns `true` for a good value, and the broken rule for a bad one. Throws for an unknown name. */
export type Rules = (name: string, value: unknown) => true | string

const OPTIONS = [
  'retriesMax',
  'interval',
  'factor',
  'maxBackoff',
  'maxRetryAfter',
  'maxTime',
  'attemptTimeout',
  'strategy',
  'jitter',
  'isCb',
  'exponential',
  'unref',
  'maxTimeError',
  'signal',
  'budget',
  'until',
  'retryIf',
  'retryAfter',
  'onAttemptFail',
  'onRetry',
  'onSuccess',
  'onGiveUp',
  'fallback',
] as const

/** Fails to compile if the list lacks an option. test/core/shortcut.test.js counts on that. */
type Listed<Name extends (typeof OPTIONS)[number] = keyof Settings> = Name

/** For an entry that does not take them all. */
export function retryOptionsBut(...leftOut: string[]): Listed[] {
  return OPTIONS.filter((name) => !leftOut.includes(name))
}

/** How an entry differs from `retry`, for the message about an unknown option. */
export interface Entry {
  options(): string[]
  waitsByDefault: boolean
}

// Switches, because with a table a call that has a config takes half as long again. The common options stand
// apart, so that their function is small enough for V8 to inline.
export function retryRules(name: string, value: unknown, entry?: Entry): true | string {
  switch (name) {
    case 'retriesMax':
      return (isAmount(value) && Math.floor(value) === value) || 'a whole number >= 0'
    case 'interval':
      return (isAmount(value) && value < Infinity) || 'a finite number >= 0, in ms'
    case 'factor':
      return (isAmount(value) && value < Infinity && value > 0) || 'a finite number > 0'
    case 'maxBackoff':
    case 'maxRetryAfter':
    case 'maxTime':
    case 'attemptTimeout':
      return isAmount(value) || 'a number >= 0, in ms'
  }
  // Most other libraries have `retries`, and renaming it is not enough.
  const aboutWaits = entry?.waitsByDefault ? '' : ', and there is no wait without interval'
  const advice = name === 'retries' ? `. retriesMax counts the first call${aboutWaits}` : ''
  return otherRules(name, value) ?? refuseOption(name, entry?.options() ?? OPTIONS, advice)
}

function otherRules(name: string, value: unknown): true | string | undefined {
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
        'a finite number >= 0, in ms, a function or one of full,equal'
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
    case 'retryIf':
    case 'retryAfter':
    case 'onAttemptFail':
    case 'onRetry':
    case 'onSuccess':
    case 'onGiveUp':
    case 'fallback':
      return typeof value === 'function' || 'a function'
  }
}
