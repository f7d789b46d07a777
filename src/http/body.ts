// The body of a response is a web stream, or under node-fetch a Node stream. Any other, such as a mock's, is left alone.
import { classOf, isNodeStream, isStream, isWebStream } from './kinds.js'
import { isCloned } from './node-clones.js'
import { buffered, READ_AHEAD } from './read-ahead.js'

/** Copied onto a new Response by hand, since its constructor drops some of these and may refuse others. */
const PROPERTIES = ['url', 'redirected', 'type', 'headers', 'status', 'statusText', 'ok'] as const

/** Gives the response with all of its body in memory, and unread. */
export async function download(response: Response): Promise<Response> {
  if (!canRebuild(response)) return response
  if (!mustStayOriginal(response)) return withBody(response, await response.arrayBuffer())
  // Reading a clone leaves the whole body waiting in the original.
  await response.clone().arrayBuffer()
  return response
}

/** Gives the response with its body on the way into memory, which frees its connection and keeps it readable. */
export function readAhead(response: Response): Response {
  const body: unknown = response.body
  if (response.bodyUsed || !canRebuild(response) || mustStayOriginal(response)) return response
  // This consumes nothing. An unfinished Node stream that is asked for more than it has only enlarges its buffer.
  if (isNodeStream(body) && body.writableEnded === false) body.read(READ_AHEAD)
  const buffer = isWebStream(body) && buffered(body)
  return buffer ? withBody(response, buffer) : response
}

/** Frees the connection, unless a hook has begun to read the body or has cloned it. `controller` is that of the request. */
export function release(response: Response, controller: AbortController): void {
  const body: unknown = response.body
  if (!isNodeStream(body)) cancel(Object(body))
  else if (response.bodyUsed || body.readableFlowing != null) return
  // The clone would stall once the original's buffer is full, so the original is drained.
  else if (isCloned(response)) body.resume()
  else controller.abort()
}

/** Cancelling a locked or broken stream fails. That does no harm, and is ignored. */
async function cancel(body: { cancel?(): unknown }): Promise<void> {
  try {
    await body.cancel?.()
  } catch {}
}

/** A mock that is a plain object cannot be made again, even if it has a stream. */
function canRebuild(response: Response): boolean {
  return isStream(response.body) && 'arrayBuffer' in response && response.constructor !== Object
}

/**
 * Bun and Deno remember whether they have decoded a body. If so, they leave out its `Content-Encoding` when a handler
 * serves the response on. A new Response cannot be told that, and would go out as plain bytes that claim to be gzip.
 */
function mustStayOriginal(response: Response): boolean {
  const isNative = ('Bun' in globalThis || 'Deno' in globalThis) && response instanceof Response
  return isNative && isWebStream(response.body) && response.headers.has('content-encoding')
}

/**
 * A new Response like this one, around `body`. A clone will not do in general: under node-fetch an unread original stalls
 * its clone, and under undici an abort after a clone can be an unhandled rejection.
 */
function withBody(response: Response, body: BodyInit): Response {
  const Kind = classOf(response, 'Response')
  try {
    return disguise(new Kind(body, response), response)
  } catch {
    // A server can send a status that the constructor refuses, such as 999.
    return disguise(new Kind(body, { headers: response.headers }), response)
  }
}

function disguise(copy: Response, original: Response): Response {
  const { clone } = copy
  for (const name of PROPERTIES) {
    // Bun lets a handler change the headers, and then serves the copy's own.
    if (name === 'headers' && 'Bun' in globalThis) continue
    Object.defineProperty(copy, name, { value: original[name], configurable: true })
  }
  return Object.defineProperty(copy, 'clone', {
    value: () => disguise(clone.call(copy), original),
    configurable: true,
  })
}
