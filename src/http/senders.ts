import { isStream } from './init.js'
import type { Fetch } from './options.js'

/** Sends a URL or a `Request`, the same way on each attempt. */
export interface Sender {
  send(fetch: Fetch, signal: AbortSignal): Promise<Response>
  /** Throws if the URL or `init` is bad. That costs a `Request`, so it is called only where there is a doubt. */
  check(): void
}

/** Never fetched. It stands in for a relative URL, which the `fetch` in use may know how to resolve. */
const ANY_URL = 'http://localhost/'
export const SCHEME = /^\s*[a-z][a-z\d+.-]*:/i

/** Has the runtime judge, before `fetch` is called, what looks wrong at a glance. */
export function refuseObviousMistakes(input: unknown, url: string, method: string, init: RequestInit): void {
  // A relative URL has no white space before its first slash.
  const isOddUrl = SCHEME.test(url) ? URL.canParse?.(url) === false : input == null || /^[^/?#]*\s/.test(url)
  if (isOddUrl) new Request(url)
  const isOddBody = method === 'GET' || method === 'HEAD' || 'getReader' in Object(init.body)
  if (init.body != null && isOddBody) new Request(ANY_URL, { ...init, signal: null })
}

export function urlSender(url: string, init: RequestInit): Sender {
  return {
    send: (fetch, signal) => fetch(url, { ...init, signal }),
    check: () => new Request(SCHEME.test(url) ? url : ANY_URL, forChecking(init)),
  }
}

/** Gives `fetch` a new Request for each attempt, which holds the headers and body of `init` too. */
export function requestSender(
  request: Request,
  { headers, body, ...rest }: RequestInit,
  repeatable: boolean,
): Sender {
  const Kind = request instanceof Request ? Request : ((request as object).constructor as typeof Request)
  // Any `init` resets these two, and there is always one here, for the signal.
  const init = {
    ...rest,
    referrer: rest.referrer ?? request.referrer,
    referrerPolicy: rest.referrerPolicy ?? request.referrerPolicy,
    signal: null,
  }
  const whole = { ...init, headers: headers ?? new Headers(request.headers), body: body ?? null }
  const mustKeepBody = repeatable && body == null && !request.bodyUsed
  let reading: Promise<Blob> | undefined
  let refusal: unknown

  function build(source: Request, kept?: Blob): Request {
    try {
      return new Kind(source, kept ? { ...whole, body: kept } : whole)
    } catch (error) {
      refusal = error
      throw error
    }
  }

  return {
    async send(fetch, signal) {
      // Where a Request has no `body` to read, as in React Native, it has no stream either, and a clone is free.
      const source = mustKeepBody && request.body === undefined ? request.clone() : request
      // Elsewhere each clone would tee the stream again, so memory would grow with the attempts.
      if (mustKeepBody && request.body) reading ??= readWhole(request)
      const kept = reading && (await reading)
      if (signal.aborted) throw signal.reason
      return fetch(build(source, kept), { ...init, signal })
    },
    check() {
      if (refusal) throw refusal
    },
  }
}

/** A Blob, since Node 20 and 22 cannot send an ArrayBuffer a second time to follow a 307. */
function readWhole(request: Request): Promise<Blob> {
  return request.blob().catch((cause: unknown) => {
    throw Object.assign(new TypeError('the request body could not be read', { cause }), { retryable: false })
  })
}

/** A stream has been read by the time of the check, so a fresh one takes its place. */
function forChecking(init: RequestInit): RequestInit {
  return { ...init, signal: null, ...(isStream(init.body) && { body: new ReadableStream() }) }
}
