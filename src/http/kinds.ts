// A Request, a Response or a body may be the runtime's own, a library's or a mock, so they are told apart by shape.
import { isObject } from '../core/values.js'

/** What is used of a Node stream, which node-fetch has for a body. */
export interface NodeStream {
  readableFlowing?: boolean | null
  writableEnded?: boolean
  errored?: unknown
  destroyed?: boolean
  read(size: number): unknown
  resume(): void
  destroy(error: unknown): void
  on(event: 'error' | 'close', listener: (error: unknown) => void): void
}

export function isWebStream(body: unknown): body is ReadableStream<Uint8Array> {
  return isObject(body) && 'getReader' in body
}

export function isNodeStream(body: unknown): body is NodeStream {
  return isObject(body) && 'pipe' in body && 'on' in body
}

/** Whether a body can be read only once: a web stream, a Node stream of any age, or another async iterable. */
export function isStream(body: unknown): boolean {
  return isObject(body) && ('getReader' in body || 'pipe' in body || Symbol.asyncIterator in body)
}

/** The class that makes another like `value`. The global one is preferred, since a subclass may take other arguments. */
export function classOf<Name extends 'Request' | 'Response'>(
  value: object,
  name: Name,
): (typeof globalThis)[Name] {
  const Global = globalThis[name]
  return typeof Global === 'function' && value instanceof Global
    ? Global
    : (value.constructor as typeof Global)
}
