// What a rejection of `fetch` says about trying again.
import { judge } from '../clients/judge.js'
import { isBadUrl, networks } from '../clients/networks.js'
import { fieldOf } from '../core/values.js'
import { LOOP_MESSAGE } from './nesting.js'
import type { PreparedRequest } from './request.js'

/** Whether the call was wrong from the start, which ends it as any bad input does. */
export function isBadInput(error: unknown, request: PreparedRequest): boolean {
  if (fieldOf(error, 'name') !== 'TypeError') return false
  try {
    request.check()
  } catch {
    return true
  }
  const message = fieldOf(error, 'message')
  return message === LOOP_MESSAGE || isBadUrl(message)
}

/** The default `retryIf`: the error's own `retryable`, as in `retry`, or else anything that is not known to be permanent. */
export function isWorthRetrying(error: unknown): unknown {
  const retryable = fieldOf(error, 'retryable')
  if (retryable !== undefined) return retryable
  // What a server's answer means is for `statuses` to say, so the knowledge of services is left out.
  return fieldOf(error, 'code') === 'ERR_HTTP_STATUS' || judge(error, [networks]) !== 'permanent'
}
