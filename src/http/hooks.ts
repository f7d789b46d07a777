import { fieldOf, isAmount } from '../core/values.js'
import { requestedWait } from '../headers/retry-after.js'
import { retryAfterOr } from '../subpaths/remote.js'
import type { HttpStatusError } from '../types/fetch.js'
import type { Settings } from '../types/settings.js'
import { isBadInput, isWorthRetrying } from './failures.js'
import type { PreparedRequest } from './request.js'
import type { Responses } from './responses.js'

/** Puts what `retryFetch` does after a failure around the caller's own hooks. */
export function addHooks(
  settings: Settings,
  request: PreparedRequest,
  responses: Responses,
  statuses: number[],
): void {
  const { retryIf = isWorthRetrying, retryAfter, onRetry, maxTime = Infinity } = settings

  settings.retryIf = (error) => {
    // Throwing here ends the call at once. No hook runs, and the budget is not charged.
    if (isBadInput(error, request)) throw error
    return retryIf(error) as boolean
  }

  const leastWait = retryAfterOr(retryAfter, (error) => {
    // A failing status asks for its wait even if its body is then cut, or stalls.
    const { status, headers } = Object(responses.lastArrived)
    return [fieldOf(error, 'retryAfterMs'), statuses.includes(status) && requestedWait(headers)].find(
      isAmount,
    )
  })
  settings.retryAfter = (error) => {
    // A response that `until` refused can ask for a wait too.
    const response = fieldOf(error, 'code') === 'ERR_UNTIL' && responses.behind(error)
    if (response) Object(error).retryAfterMs = requestedWait(response.headers)
    return leastWait(error)
  }

  settings.onRetry = async (info) => {
    await onRetry?.(info)
    // If `maxTime` cuts the next attempt short, this response is still the last, and its body is needed.
    if (maxTime < Infinity && responses.behind(info.error)) responses.keep(info.error as HttpStatusError)
    else responses.release()
  }

  settings.fallback ??= ({ error }) =>
    (fieldOf(error, 'code') === 'ERR_HTTP_STATUS' && responses.behind(error)) || Promise.reject(error)
}
