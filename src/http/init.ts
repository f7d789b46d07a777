import { refuse } from '../core/refuse.js'
import { isObject } from '../core/values.js'

/** `fetch` reads these by name, so a class's getters count. The last two are undici's and node-fetch's. */
const MEMBERS = [
  'method',
  'headers',
  'body',
  'referrer',
  'referrerPolicy',
  'mode',
  'credentials',
  'cache',
  'redirect',
  'integrity',
  'keepalive',
  'signal',
  'duplex',
  'priority',
  'window',
  'dispatcher',
  'agent',
]

/** Copies `init` with its headers and body. A caller may change them once the call has begun, as `fetch` allows. */
export function copyInit(given: unknown): RequestInit & Record<string, unknown> {
  const init: RequestInit & Record<string, unknown> = {}
  if (given == null) return init
  if (typeof given !== 'object') refuse('init', 'an object', given)
  const source = given as typeof init
  for (const name in source) {
    try {
      init[name] = source[name]
    } catch {
      // A getter that `fetch` never reads may throw, as on Hono's Request in Node. One of MEMBERS throws again below.
    }
  }
  for (const name of MEMBERS) if (name in source && !(name in init)) init[name] = source[name]

  const { headers, body } = init
  if (isObject(headers)) init.headers = Symbol.iterator in headers ? copyHeaders(headers) : { ...headers }
  if (isObject(body)) init.body = copyBody(body)
  return init
}

/** Jest 26's sandbox has no `Headers`. There the copy is a list of pairs, which any `fetch` takes. */
export function copyHeaders(headers: HeadersInit): Headers | [string, string][] {
  if (typeof Headers === 'function') return new Headers(headers)
  const pairs = Symbol.iterator in headers ? [...headers] : Object.entries(headers)
  return pairs.map(([name, value]) => [name, value])
}

function copyBody(body: BodyInit & object): BodyInit {
  if (body instanceof ArrayBuffer) return body.slice(0)
  if (ArrayBuffer.isView(body)) return new Uint8Array(body.buffer, body.byteOffset, body.byteLength).slice()
  // React Native's FormData cannot be walked, so it is sent as it is.
  if (!('append' in body && Symbol.iterator in body)) return body
  // A library's own kind of form must stay that kind, for its `fetch` to know it.
  const globalKinds = [globalThis.URLSearchParams, globalThis.FormData]
  const Form = globalKinds.find((kind) => kind && body instanceof kind) ?? body.constructor
  const copy = new (Form as typeof FormData)()
  for (const [name, value] of body) copy.append(name, value)
  return copy
}
