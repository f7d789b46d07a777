import { isAmount } from '../core/values.js'
import { readHeader, readNumber, requestedWait } from '../http/retry-after.js'
import { CODES, FETCH_FAILED, GRPC_CODES, HTTP_STATUSES, MESSAGES, NAMES } from './tables.js'

/** gRPC's word for the wait. Any value but a number of 0 or more means "do not retry" (gRFC A6). */
const PUSHBACK = 'grpc-retry-pushback-ms'

/**
 * Whether the same call could succeed later, judged by the shape of its error and of that error's causes. It is
 * `false` for whatever it does not know, and never throws.
 *
 * @example
 * ```ts
 * await retry(() => db.query('select 1'), { retryIf: isTransient, interval: 100 })
 * ```
 */
export function isTransient(error: unknown): boolean {
  try {
    return judge(error, new Set())
  } catch {
    return false
  }
}

function judge(error: unknown, seen: Set<unknown>): boolean {
  if (seen.has(error)) return false
  seen.add(error)
  const {
    retryable,
    name,
    message,
    code,
    cause,
    errors,
    status,
    statusCode,
    response,
    $metadata,
    metadata,
    details,
  } = Object(error)
  if (typeof retryable === 'boolean') return retryable
  if (matches(NAMES, name)) return true
  // Node and AWS wrap the reason of a signal, which may be that of `AbortSignal.timeout`.
  if (name === 'AbortError') return cause?.name === 'TimeoutError'

  const http = [status, statusCode, response?.status, response?.statusCode, $metadata?.httpStatusCode].find(
    (value) => value >= 400,
  )
  if (http) return HTTP_STATUSES.test(http)

  if (metadata && details != null && GRPC_CODES.includes(code)) {
    // grpc-js reports a bad certificate and an oversized message under these codes, and only its text tells.
    return !/certificate|larger than/.test(details) && /^\d*$/.test(readHeader(metadata, PUSHBACK))
  }

  return (
    (typeof code === 'string' && matches(CODES, code)) ||
    matches(MESSAGES, message) ||
    (name === 'TypeError' && FETCH_FAILED.test(message)) ||
    [cause, errors].flat().some((inner) => judge(inner, seen))
  )
}

function matches(table: RegExp[], text: string): boolean {
  return table.some((row) => row.test(text))
}

/**
 * The wait in ms that an error asks for, or `undefined`: its `retryAfterMs`, the `retry-after-ms` or `Retry-After` header
 * that it or its response carries, or gRPC's pushback. It never throws.
 *
 * @example
 * ```ts
 * console.log(retryAfterMs({ response: { headers: { 'Retry-After': '2' } } })) // → 2000
 * ```
 */
export function retryAfterMs(error: unknown): number | undefined {
  try {
    const { retryAfterMs, response, $response, metadata } = Object(error)
    return [
      retryAfterMs,
      ...[error, response, $response].map((carrier) => requestedWait(carrier?.headers)),
      readNumber(Object(metadata), PUSHBACK),
    ].find(isAmount)
  } catch {}
}
