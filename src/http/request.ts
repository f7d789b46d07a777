import { readConfig } from '../core/options.js'
import { readHeader } from '../headers/retry-after.js'
import { copyHeaders, copyInit } from './init.js'
import { isStream, isWebStream } from './kinds.js'
import { refuseMisplacedOption } from './misplaced.js'
import { type FetchSettings, METHODS } from './options.js'
import { refuseObviousMistakes, requestSender, SCHEME, type Sender, urlSender } from './senders.js'

/** A request that is safe from later changes to what it was made of. */
export interface PreparedRequest extends Sender {
  url: string
  /** Whether it may be sent more than once. */
  repeatable: boolean
  /** The signals of `init` and of a `Request`. */
  signals: (AbortSignal | null | undefined)[]
}

export function prepareRequest(input: unknown, givenInit: unknown, settings: FetchSettings): PreparedRequest {
  const init = copyInit(givenInit)
  refuseMisplacedOption(init, settings)
  const signal = init.signal == null ? undefined : readConfig({ signal: init.signal }).signal
  // Not `instanceof`, so that the Request of another realm or library passes.
  const request = 'method' in Object(input) ? (input as Request) : undefined
  const url = request?.url ?? String(input)
  const method = String(init.method ?? request?.method ?? 'GET').toUpperCase()
  const headers = init.headers == null ? request?.headers : copyHeaders(init.headers)

  const { methods = METHODS, retriesMax = Infinity } = settings
  const isSafe = hasKey(headers) || methods.some((each) => each.toUpperCase() === method)
  const isHttp = /^\s*https?:/i.test(url) || !SCHEME.test(url)
  const repeatable = retriesMax > 1 && isSafe && isHttp && canResend(init, request)

  const sender = request ? requestSender(request, init, repeatable) : urlSender(url, init)
  if (!request) refuseObviousMistakes(input, url, method, init)
  return { url, repeatable, signals: [signal, request?.signal], ...sender }
}

/** Whether there is a real `Idempotency-Key`. `Headers` turns a missing value into the text "undefined" or "null". */
function hasKey(headers: Headers | [string, string][] | undefined): boolean {
  const name = 'idempotency-key'
  const key = Array.isArray(headers) ? readHeader(Object.fromEntries(headers), name) : headers?.get(name)
  return !/^(undefined|null|"")?$/.test(key ?? '')
}

function canResend(init: RequestInit, request: Request | undefined): boolean {
  if (init.body != null) return !isStream(init.body)
  const body: unknown = request?.body
  // node-fetch's Request can hold a stream of the oldest kind, which it can send but not read.
  return !isStream(body) || isWebStream(body) || Symbol.asyncIterator in Object(body)
}
