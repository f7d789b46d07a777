import { strategies } from './backoff.js'
import { refuse } from './errors.js'

/** Returns `true` for a good value, and the broken rule for a bad one. Throws for an unknown name. */
export type Rules = (name: string, value: unknown) => true | string

// Switches, because looking rules up in a table slows every call that has a config. The common options stand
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
