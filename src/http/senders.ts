import { copyHeaders } from './init.js'
import { type KeptBody, keepBody } from './kept-body.js'
import { classOf, isNodeStream, isStream, isWebStream } from './kinds.js'
import type { Fetch } from './options.js'

/** Sends a URL or a `Request`, the same way on each attempt. */
export interface Sender {
  send(fetch: Fetch, signal: AbortSignal): Promise<Response>
  /** Throws if the URL or `init` is bad. That costs a `Request`, so it is called only where there is a doubt. */
  check(): void
  /** Lets go of the body, once the call has ended. */
  release?(): void
}

/** Never fetched. It stands in for a relative URL, which the `fetch` in use may know how to resolve. */
const ANY_URL = 'http://localhost/'
export const SCHEME = /^\s*[a-z][a-z\d+.-]*:/i

/** If the URL or the body looks wrong at a glance, asks the runtime to check it before `fetch` is called. */
export function refuseObviousMistakes(input: unknown, url: string, method: string, init: RequestInit): void {
  // A relative URL has no white space before its first slash.
  const isOddUrl = SCHEME.test(url)
    ? globalThis.URL?.canParse?.(url) === false
    : input == null || /^[^/?#]*\s/.test(url)
  if (isOddUrl) checkRequest(url, {})
  const isOddBody = method === 'GET' || method === 'HEAD' || isWebStream(init.body)
  if (init.body != null && isOddBody) checkRequest(ANY_URL, init)
}

export function urlSender(url: string, init: RequestInit): Sender {
  return {
    send: (fetch, signal) => fetch(url, { ...init, signal }),
    check: () => checkRequest(SCHEME.test(url) ? url : ANY_URL, init),
  }
}

/** Gives `fetch` a new Request for each attempt, which holds the headers and body of `init` too. */
export function requestSender(
  request: Request,
  { headers, body, ...rest }: RequestInit,
  repeatable: boolean,
): Sender {
  const Kind = classOf(request, 'Request')
  // Passing any `init` resets a Request's referrer and its policy. We always pass one, so they are copied over.
  const init = {
    ...rest,
    referrer: rest.referrer ?? request.referrer,
    referrerPolicy: rest.referrerPolicy ?? request.referrerPolicy,
    signal: null,
  }
  let allHeaders = headers ?? copyHeaders(request.headers)
  const mustKeepBody = repeatable && body == null && !request.bodyUsed
  let kept: KeptBody | undefined
  let refusal: unknown

  function build(source: Request, body: BodyInit | null | undefined): Request {
    try {
      // To Bun and workerd, `body: null` means "drop that of `source`".
      return new Kind(source, { ...init, headers: allHeaders, ...(body != null && { body }) })
    } catch (error) {
      refusal = error
      throw error
    }
  }

  /**
   * Some runtimes add the body's `content-type` to the headers of `init`. Once read into bytes, a body has no type. So
   * this has the runtime merge the two first, and keeps the headers that result.
   */
  function withTypedHeaders(): Request {
    const merged = build(request, undefined)
    allHeaders = copyHeaders(merged.headers)
    // node-fetch has just cloned the body. The clone would stall once the unread original's buffer is full.
    const original: unknown = request.body
    if (isNodeStream(original)) original.resume()
    return merged
  }

  return {
    async send(fetch, signal) {
      // React Native's Request has no `body` to read. It holds no stream either, so a clone costs nothing.
      const source = mustKeepBody && request.body === undefined ? request.clone() : request
      // Elsewhere the body is read once. A clone for each attempt would tee the stream again, and memory would grow.
      if (mustKeepBody && isStream(request.body)) kept ??= keepBody(headers ? withTypedHeaders() : request)
      const whole = kept && (await kept.whole)
      if (signal.aborted) throw signal.reason
      // The caller's own `body: null` is left for `fetch` to make sense of.
      return fetch(build(source, whole ?? body), { ...init, ...(body === null && { body }), signal })
    },
    check() {
      if (refusal) throw refusal
    },
    release: () => kept?.drop(),
  }
}

/** Throws what the runtime finds wrong, if it has a `Request` to ask. Jest's jsdom has none. */
function checkRequest(url: string, init: RequestInit): void {
  if (typeof Request !== 'function') return
  // A stream may have been read by now, so a fresh one takes its place.
  const fresh = isStream(init.body) && { body: globalThis.ReadableStream ? new ReadableStream() : '' }
  new Request(url, { ...init, signal: null, ...fresh })
}
