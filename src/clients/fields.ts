// Where clients keep things on their errors. Reading a field can throw, and whoever calls these catches that.
import { isObject } from '../core/values.js'
import type { HeaderSource } from '../headers/retry-after.js'

/** Whatever was thrown, as an object. */
// biome-ignore lint/suspicious/noExplicitAny: any field may hold anything
export type Fields = Record<string, any>

const isText = (value: unknown): value is string => typeof value === 'string'

/** Also one from another realm, as Node's own are under Jest. */
export function isError(value: unknown): boolean {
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
  if (!isObject(holder) || holder instanceof String || ArrayBuffer.isView(holder)) return []
  return Object.getOwnPropertyNames(holder)
    .map((name) => peek(holder, name))
    .filter(isError)
}

/** What an error wraps: its `cause`, and each Error in another field or under `meta`. */
export function causesOf(error: Fields): unknown[] {
  // Mongoose's `cause` is a description of the servers, also kept as `reason`. Their error is behind a getter.
  const ofServers = [peek(error, 'reason')?.error].filter(isError)
  return [error.cause ?? [], errorsHeldBy(error), errorsHeldBy(error.meta), ofServers].flat()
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

/** RFC 9110, section 15, has no status above 599. */
export function isErrorStatus(value: unknown): boolean {
  return (typeof value === 'number' || isText(value)) && +value >= 400 && +value < 600
}

/** The HTTP status that a field holds, if it is that of an error. */
export function statusInFields(error: Fields): number | undefined {
  const { status, statusCode, status_code, response, $metadata, meta } = error
  const places = [
    status,
    statusCode,
    status_code, // Ollama
    response?.status,
    response?.statusCode,
    peek(error, 'httpResponse')?.status, // Hugging Face
    $metadata?.httpStatusCode, // AWS
    peek(error, 'data')?.httpStatus, // tRPC
    meta?.response?.status, // tRPC
  ]
  const found = places.find(isErrorStatus)
  return found && +found
}

const HTTP_ERROR_NAME = /http\w{0,12}(error|exception)/i

/** How the MCP SDK's message begins: client/streamableHttp.js. A minifier leaves that, and not the name of its class. */
const MCP_MESSAGE = /^Streamable HTTP error: /

/** A status that is kept in `code`. That number could mean anything, unless a name, a message or headers, as with SendGrid, say HTTP. */
export function statusInCode(error: Fields): number | undefined {
  const { code, message } = error
  if (typeof code !== 'number' || !isErrorStatus(code)) return
  const isNamed = namesOf(error).some((name) => HTTP_ERROR_NAME.test(name))
  if (isNamed || httpHeadersOf(error).length || (isText(message) && MCP_MESSAGE.test(message))) return code
}

/** Telegram's reply, whose `error_code` is its status. grammY's error has its fields, and Telegraf's has it as `response`. */
export function telegramReplyOf(error: Fields): Fields | undefined {
  return [error, error.response].find(
    (reply) => typeof reply?.error_code === 'number' && isErrorStatus(reply.error_code),
  )
}

function httpHeadersOf(error: Fields): HeaderSource[] {
  const { headers, response, $response, rawResponse, responseHeaders, meta } = error
  const places = [
    headers,
    response?.headers,
    $response?.headers, // AWS
    rawResponse?.headers, // Cohere
    responseHeaders, // the ai SDK
    meta?.response?.headers, // tRPC
  ]
  return places.filter(isObject)
}

/** Each set of the response's headers. gRPC and Connect call theirs `metadata`. */
export function headersOf(error: Fields): HeaderSource[] {
  return [...httpHeadersOf(error), error.metadata].filter(isObject)
}
