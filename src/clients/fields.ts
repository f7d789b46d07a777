// Where clients keep things on their errors. Reading a field can throw, and whoever calls these catches that.
import type { HeaderSource } from '../headers/retry-after.js'

/** Whatever was thrown, as an object. */
// biome-ignore lint/suspicious/noExplicitAny: any field may hold anything
export type Fields = Record<string, any>

const isText = (value: unknown): value is string => typeof value === 'string'

/** Also one from another realm, as Node's own are under Jest. */
function isError(value: unknown): boolean {
  try {
    return value instanceof Error || /^\[object (Error|DOMException)\]$/.test({}.toString.call(value))
  } catch {
    // A Proxy, which need not spoil the error that holds it.
    return false
  }
}

/** Reads a field unless it is a getter. Some throw, and `data` of node-fetch's Response prints a warning. */
export function peek(holder: unknown, name: string): Fields | undefined {
  return Object.getOwnPropertyDescriptor(Object(holder), name)?.value
}

function errorsHeldBy(holder: unknown): unknown[] {
  // A text or a buffer would list each of its characters or bytes.
  if (Object(holder) !== holder || holder instanceof String || ArrayBuffer.isView(holder)) return []
  return Object.getOwnPropertyNames(holder)
    .map((name) => peek(holder, name))
    .filter(isError)
}

/** What an error wraps: its `cause`, and each Error in another field or under `meta`. */
export function causesOf(error: Fields): unknown[] {
  return [error.cause ?? [], errorsHeldBy(error), errorsHeldBy(error.meta)].flat()
}

/** The failures that an `AggregateError` or the like stands for. */
export function membersOf({ errors }: Fields): unknown[] {
  return [errors ?? []].flat()
}

/** Each word by which a program could tell this kind of error. */
export function codesOf(error: Fields): string[] {
  const { code, errno, sqlState, type, digest, codeName, kind, errorCode, originalCode, meta } = error
  // Bun has PostgreSQL's code in `errno`. `type` is node-fetch's, `digest` Next.js's, `codeName` MongoDB's, and the rest Prisma's.
  return [code, errno, sqlState, type, digest, codeName, kind, errorCode, originalCode, meta?.code].filter(
    isText,
  )
}

/** Many a class of errors does not set `name`. */
export function namesOf(error: Fields): string[] {
  return [error.name, error.constructor?.name].filter(isText)
}

/** The HTTP status, if it is that of an error. */
export function statusOf(error: Fields): number | undefined {
  const { status, statusCode, response, $metadata, meta } = error
  const places = [
    status,
    statusCode,
    response?.status,
    response?.statusCode,
    $metadata?.httpStatusCode, // AWS
    peek(error, 'data')?.httpStatus, // tRPC
    meta?.response?.status, // tRPC
  ]
  const found = places.find((value) => (typeof value === 'number' || isText(value)) && +value >= 400)
  return found && +found
}

/** Each set of the response's headers. */
export function headersOf({
  headers,
  response,
  $response,
  responseHeaders,
  meta,
  metadata,
}: Fields): HeaderSource[] {
  const places = [
    headers,
    response?.headers,
    $response?.headers, // AWS
    responseHeaders, // the ai SDK
    meta?.response?.headers, // tRPC
    metadata, // gRPC and Connect
  ]
  return places.filter((place) => Object(place) === place)
}
