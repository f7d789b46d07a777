import { retryAfterOr } from '../core/remote.js'
import { isAmount } from '../core/values.js'
import type { HttpStatusError } from '../types/fetch.js'
import type { Settings } from '../types/settings.js'
import { isBadInput, mayPass } from './failures.js'
import type { PreparedRequest } from './request.js'
import type { Responses } from './responses.js'
import { requestedWait } from './retry-after.js'

/** Puts what `retryFetch` does after a failure around the caller's own hooks. */
export function addHooks(settings: Settings, request: PreparedRequest, responses: Responses): void {
  const { retryIf = mayPass, retryAfter, onRetry, maxTime = Infinity } = settings

  settings.retryIf = (error) => {
    // A throw ends the call with no hook and no token.
    if (isBadInput(error, request)) throw error
    return retryIf(error) as boolean
  }

  // Headers can ask for a wait whatever fails after them: the body, `until` or the time.
  const askedWait = (): number | undefined => requestedWait(responses.lastHeaders)
  const leastWait = retryAfterOr(retryAfter, (error) =>
    [Object(error).retryAfterMs, askedWait()].find(isAmount),
  )
  settings.retryAfter = (error) => {
    if (Object(error).code === 'ERR_UNTIL' && responses.behind(error))
      Object(error).retryAfterMs = askedWait()
    return leastWait(error)
  }

  settings.onRetry = async (info) => {
    await onRetry?.(info)
    // If `maxTime` cuts the next attempt short, this response is still the last, and its body is needed.
    if (maxTime < Infinity && responses.behind(info.error)) responses.keep(info.error as HttpStatusError)
    else responses.release()
  }

  settings.fallback ??= ({ error }) =>
    (Object(error).code === 'ERR_HTTP_STATUS' && responses.behind(error)) || Promise.reject(error)
}
