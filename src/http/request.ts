import { refuse } from '../core/errors.js'
import { readConfig } from '../core/options.js'
import type { FetchConfig } from '../types/fetch.js'

export type Fetch = NonNullable<FetchConfig['fetch']>

/** A request that has been checked, and is safe from later changes to what it was made of. */
export interface PreparedRequest {
  /** Whether it may be sent more than once. */
  repeatable: boolean
  /** The signals of `init` and of a `Request`. */
  signals: (AbortSignal | undefined)[]
  send(fetch: Fetch, signal: AbortSignal): Promise<Response>
}

/** Throws what `fetch` would for a bad URL or `init`. */
export function prepareRequest(
  input: string | URL | Request,
  givenInit: unknown,
  methods: readonly string[],
): PreparedRequest {
  const init = copyInit(givenInit)
  const { signal: initSignal } = readConfig({ signal: init.signal })
  // Not `instanceof`, so that a Request from another realm passes.
  const given = 'method' in Object(input) ? (input as Request) : undefined
  const isStream = 'getReader' in Object(init.body) || Symbol.asyncIterator in Object(init.body)

  // Beside a URL, this Request only checks and describes, so it must leave a stream alone.
  const request = new Request(given ?? String(input), {
    ...init,
    ...(isStream && !given && { body: '' }),
    signal: null,
  })
  const isSafe =
    request.headers.has('idempotency-key') ||
    methods.some((method) => method.toUpperCase() === request.method.toUpperCase())
  const repeatable = isSafe && !isStream && /^https?:/.test(request.url)
  const signals = [initSignal, given?.signal]

  if (!given) {
    const url = String(input)
    return { repeatable, signals, send: (fetch, signal) => fetch(url, { ...init, signal }) }
  }
  // Any `init` resets these two, and there is always one here, for the signal.
  init.referrer ??= given.referrer
  init.referrerPolicy ??= given.referrerPolicy
  return { repeatable, signals, send: requestSender(request, init, repeatable) }
}

/** Sends a Request, whose body and headers already hold those of `init`. */
function requestSender(
  request: Request,
  { body: _body, headers: _headers, ...init }: RequestInit,
  repeatable: boolean,
): PreparedRequest['send'] {
  let reading: Promise<ArrayBuffer> | undefined
  return async (fetch, signal) => {
    if (!repeatable || request.body === null) return fetch(request, { ...init, signal })
    // Read once rather than cloned: every clone tees the stream again, so memory would grow with the attempts.
    reading ??= request.arrayBuffer().catch((cause: unknown) => {
      throw Object.assign(new TypeError('the request body could not be read', { cause }), {
        retryable: false,
      })
    })
    const body = await reading
    signal.throwIfAborted()
    // Only reading tells whether there is a body, where a browser lacks `request.body`.
    return fetch(request, { ...init, ...(request.bodyUsed && { body }), signal })
  }
}

/** `fetch` takes what it needs when it is called, so callers are free to reuse headers and bodies. */
function copyInit(given: unknown): RequestInit {
  if (given != null && typeof given !== 'object') refuse('init', 'an object', given)
  const init: RequestInit & Record<string, unknown> = {}
  // Inherited members count too: `init` may itself be a Request.
  for (const name in given) init[name] = (given as typeof init)[name]
  const { headers, body } = init
  if (headers) init.headers = Symbol.iterator in Object(headers) ? new Headers(headers) : { ...headers }
  if (body) init.body = copyBody(body)
  return init
}

function copyBody(body: BodyInit): BodyInit {
  if (body instanceof URLSearchParams) return new URLSearchParams(body)
  if (body instanceof ArrayBuffer) return body.slice(0)
  if (ArrayBuffer.isView(body)) return new Uint8Array(body.buffer, body.byteOffset, body.byteLength).slice()
  if (!(body instanceof FormData)) return body
  const copy = new FormData()
  for (const [name, value] of body) copy.append(name, value)
  return copy
}
