import { readConfig } from '../core/options.js'
import { copyInit, isStream } from './init.js'
import { type Fetch, type FetchSettings, METHODS } from './options.js'

/** A request that is safe from later changes to what it was made of. */
export interface PreparedRequest {
  /** Whether it may be sent more than once. */
  repeatable: boolean
  /** The signals of `init` and of a `Request`. */
  signals: (AbortSignal | null | undefined)[]
  send(fetch: Fetch, signal: AbortSignal): Promise<Response>
  /** Throws if the URL or `init` is bad. That costs a `Request`, so it is called only where there is a doubt. */
  check(): void
}

type Sender = Pick<PreparedRequest, 'send' | 'check'>

/** Never fetched. It stands in for a relative URL, which the `fetch` in use may know how to resolve. */
const ANY_URL = 'http://localhost/'
const SCHEME = /^\s*[a-z][a-z\d+.-]*:/i

export function prepareRequest(input: unknown, givenInit: unknown, settings: FetchSettings): PreparedRequest {
  const init = copyInit(givenInit)
  const signal = init.signal == null ? undefined : readConfig({ signal: init.signal }).signal
  // Not `instanceof`, so that the Request of another realm or library passes.
  const request = 'clone' in Object(input) ? (input as Request) : undefined
  const url = request?.url ?? String(input)
  const method = String(init.method ?? request?.method ?? 'GET').toUpperCase()
  const headers = init.headers === undefined ? request?.headers : new Headers(init.headers)

  const { methods = METHODS, retriesMax = Infinity } = settings
  const isSafe = hasKey(headers) || methods.some((each) => each.toUpperCase() === method)
  const isHttp = /^\s*https?:/i.test(url) || !SCHEME.test(url)
  const canResend = init.body == null ? !request || canReread(request) : !isStream(init.body)
  const repeatable = retriesMax > 1 && isSafe && isHttp && canResend

  const sender = request ? requestSender(request, init, repeatable) : urlSender(url, init)
  if (!request) refuseObviousMistakes(input, url, method, init)
  return { repeatable, signals: [signal, request?.signal], ...sender }
}

/** `Headers` makes text of a key that is `undefined` or `null`. */
function hasKey(headers: Headers | undefined): boolean {
  return !/^(undefined|null|"")?$/.test(headers?.get('idempotency-key') ?? '')
}

/** node-fetch's Request can hold a stream of the oldest kind, which it can send but not read. */
function canReread({ body }: Request): boolean {
  return !body || 'getReader' in body || Symbol.asyncIterator in body
}

/** Has the runtime judge, before `fetch` is called, what looks wrong at a glance. */
function refuseObviousMistakes(input: unknown, url: string, method: string, init: RequestInit): void {
  // A relative URL has no white space before its first slash.
  const isOddUrl = SCHEME.test(url) ? URL.canParse?.(url) === false : input == null || /^[^/?#]*\s/.test(url)
  if (isOddUrl) new Request(url)
  const isOddBody = method === 'GET' || method === 'HEAD' || 'getReader' in Object(init.body)
  if (init.body != null && isOddBody) new Request(ANY_URL, { ...init, signal: null })
}

function urlSender(url: string, init: RequestInit): Sender {
  return {
    send: (fetch, signal) => fetch(url, { ...init, signal }),
    check: () => new Request(SCHEME.test(url) ? url : ANY_URL, forChecking(init)),
  }
}

/** Gives `fetch` a new Request for each attempt, which holds the headers and body of `init` too. */
function requestSender(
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
