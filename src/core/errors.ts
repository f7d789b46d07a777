// The library's own errors, which docs/life-of-a-call.md lists.
import type { UntilError } from '../types/errors.js'
import type { Settings } from '../types/settings.js'

export function untilError(result: unknown): UntilError {
  return Object.assign(new Error('until refused the result'), { code: 'ERR_UNTIL' as const, result })
}

export function timeoutError(option: 'maxTime' | 'attemptTimeout', settings: Settings): Error {
  const isDeadline = option === 'maxTime'
  const message = (isDeadline && settings.maxTimeError) || `${option} of ${settings[option]} ms has passed`
  return Object.assign(new Error(message), {
    name: 'TimeoutError',
    code: isDeadline ? 'ERR_MAX_TIME' : 'ERR_ATTEMPT_TIMEOUT',
  })
}
