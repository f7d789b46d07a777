// What a rejection of `fetch` says about trying again.
import { LOOP_MESSAGE } from './nesting.js'
import type { PreparedRequest } from './request.js'

/** How undici, Bun, and node-fetch or Deno refuse a URL. */
const BAD_URL = /^(Failed to parse URL|fetch\(\) URL is invalid|Invalid URL)/

/** For the `code` or `type` of an error or of its cause. */
const LASTING_CODES = [
  // OpenSSL's verdicts on a certificate, and TLS to a port that does not speak it
  /CERT(_|$)|^UNABLE_TO_VERIFY_LEAF_SIGNATURE$|^ERR_SSL_WRONG_VERSION_NUMBER$/,
  // Bun's and node-fetch's, for a redirect that may not or cannot be followed
  /redirect/i,
  // undici's, for a bad `Location` and for a header that it will not send
  /^(ERR_INVALID_URL|UND_ERR_INVALID_ARG|UND_ERR_NOT_SUPPORTED|UND_ERR_REQ_CONTENT_LENGTH_MISMATCH)$/,
]

/** For their messages, where there is no code. */
const LASTING_MESSAGES = [
  // undici, lib/web/fetch/index.js
  /^(unexpected redirect|redirect count exceeded|URL scheme must be|bad port)/,
  // Deno
  /^Fetch failed: .*(redirect|blocked)|invalid peer certificate/,
]

/** Whether the call was wrong from the start, which ends it as any bad input does. */
export function isBadInput(error: unknown, request: PreparedRequest): boolean {
  const { name, message } = Object(error)
  if (name !== 'TypeError') return false
  try {
    request.check()
  } catch {
    return true
  }
  return message === LOOP_MESSAGE || BAD_URL.test(message)
}

/** The default `retryIf`: the error's own `retryable`, or else anything but a failure that is known to last. */
export function mayPass(error: unknown): unknown {
  const { retryable, cause } = Object(error)
  return retryable === undefined ? !isLasting(error) && !isLasting(cause) : retryable
}

function isLasting(error: unknown): boolean {
  const { code, type, message } = Object(error)
  return (
    LASTING_CODES.some((row) => row.test(code) || row.test(type)) ||
    LASTING_MESSAGES.some((row) => row.test(message))
  )
}
