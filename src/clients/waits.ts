// How long an error asks its caller to wait.
import { fieldOf, isAmount } from '../core/values.js'
import { readNumber, requestedWait } from '../headers/retry-after.js'
import { causesOf, type Fields, headersOf, membersOf, telegramReplyOf } from './fields.js'

/** gRPC's word for the wait. Any value but a number of 0 or more means "do not retry" (gRFC A6). */
export const PUSHBACK = 'grpc-retry-pushback-ms'

/** @slack/web-api, dist/errors.js. Its `retryAfter` is in seconds, which another client's need not be. */
export const SLACK_RATE_LIMIT = 'slack_webapi_rate_limited_error'

/** The wait in ms that this error names, apart from what it wraps. */
export function ownWait(error: Fields): number | undefined {
  const { code, retryAfter, metadata } = error
  return [
    fieldOf(error, 'retryAfterMs'),
    ...headersOf(error).map(requestedWait),
    readNumber(Object(metadata), PUSHBACK),
    code === SLACK_RATE_LIMIT && retryAfter * 1000,
    telegramReplyOf(error)?.parameters?.retry_after * 1000,
  ].find(isAmount)
}

/** The error's own wait, or else the longest of those that it wraps. */
export function findWait(thrown: unknown, seen = new Set<unknown>()): number | undefined {
  if (seen.has(thrown)) return
  seen.add(thrown)
  const error: Fields = Object(thrown)
  const own = ownWait(error)
  if (own !== undefined) return own
  const waits = [...causesOf(error), ...membersOf(error)]
    .map((inner) => findWait(inner, seen))
    .filter(isAmount)
  return waits.length ? waits.reduce((longest, wait) => Math.max(longest, wait)) : undefined
}
