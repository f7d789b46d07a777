// What the clients of HTTP services report, and those of gRPC, mail and message brokers.
import { readHeader } from '../headers/retry-after.js'
import {
  codesOf,
  type Fields,
  headersOf,
  membersOf,
  namesOf,
  peek,
  statusInCode,
  statusInFields,
  telegramReplyOf,
} from './fields.js'
import {
  beginsWithAny,
  hasAny,
  judgeStatus,
  type Knowledge,
  type Outlook,
  type Patterns,
} from './knowledge.js'
import { ownWait, PUSHBACK, SLACK_RATE_LIMIT } from './waits.js'

/** The server's own word, as the SDKs of OpenAI and Anthropic (client.js) and of Stripe (RequestSender.js) read it. */
const SHOULD_RETRY = ['x-should-retry', 'stripe-should-retry']

/** These are transient whatever their status, which is often 400. */
const TRANSIENT_NAMES: Patterns = [
  // AWS, service-error-classification in @smithy/core. The family is ThrottlingException, RequestThrottled and so on.
  /Throttl(ed|ing)/,
  'BandwidthLimitExceeded',
  'LimitExceededException',
  'PriorRequestNotComplete',
  'ProvisionedThroughputExceededException',
  'RequestLimitExceeded',
  'RequestTimeout',
  'RequestTimeoutException',
  'SlowDown',
  'TransactionInProgressException',
  // AWS's TooManyRequestsException, and other clients' names for status 429
  /^TooManyRequests(Error|Exception)?$/,
]

/** Google's reasons for a 403 that is a rate limit, after which the Drive API's "Usage limits" asks for backoff. */
const TRANSIENT_REASONS = ['rateLimitExceeded', 'userRateLimitExceeded']

/** These count where there is no status. */
const TRANSIENT_CODES: Patterns = [
  // Anthropic, resources/shared.d.ts. In a stream they come after a 200.
  'api_error',
  'overloaded_error',
  'rate_limit_error',
  'timeout_error',
  // OpenAI, likewise: openai, core/streaming.js and resources/responses/responses.d.ts
  'server_error',
  'server_is_overloaded',
  'rate_limit_exceeded',
  SLACK_RATE_LIMIT,
  // nodemailer, smtp-connection/index.js
  'ECONNECTION',
]

/** These are permanent whatever their status. */
const PERMANENT_CODES: Patterns = [
  // OpenAI's 429 for an account without credit: @ai-sdk/openai, src/openai-stream-error.ts
  'insufficient_quota',
]

const TRANSIENT_MESSAGES: Patterns = [
  // openai, core/error.js
  'Request timed out',
  // Azure, nodeHttpClient.js in @typespec/ts-http-runtime, for a body that is cut
  'Error reading response as text: aborted',
  // AWS, node-http2-handler.js in @smithy/node-http-handler
  'Unexpected error: http2 request did not get a response',
  // @elastic/transport, lib/connection/HttpConnection.js
  'Connection closed while reading the body',
  'Response aborted while reading the body',
  // amqplib, lib/connection.js
  'Socket closed abruptly during opening handshake',
]

/** gRPC, doc/statuscodes.md */
const GRPC_CODES = [
  4, // DEADLINE_EXCEEDED
  8, // RESOURCE_EXHAUSTED
  10, // ABORTED
  14, // UNAVAILABLE
]

/** What code 8 says of a message that is too large: in grpc-js, in Java and in .NET. */
const OVERSIZED = /larger than|exceeds maximum size|exceeds the maximum configured message size/

/** The error, and the `error` member of the reply's JSON, wherever openai, the ai SDK, axios and gaxios put it. */
function withReply(error: Fields): Fields[] {
  return [error, error.error, peek(error, 'data')?.error, peek(error.response, 'data')?.error].map(Object)
}

/** @octokit/request gives status 500 to whatever `fetch` throws, so there the cause decides. */
function isMadeUp({ name, status, request, response, cause }: Fields): boolean {
  // An application may have an HttpError too. A SyntaxError comes of parsing a reply, so that 500 was real.
  return (
    name === 'HttpError' && status === 500 && request && !response && cause && cause.name !== 'SyntaxError'
  )
}

/** The status with which a service has answered. */
export function serviceStatusOf(error: Fields): number | undefined {
  return isMadeUp(error)
    ? undefined
    : (statusInFields(error) ?? statusInCode(error) ?? telegramReplyOf(error)?.error_code)
}

/** The status with which a server has refused a WebSocket: ws, lib/websocket.js. */
export function statusInMessage(message: string): number | undefined {
  const status = /^Unexpected server response: (\d{3})$/.exec(message)?.[1]
  return status ? +status : undefined
}

function isRateLimit(error: Fields): boolean {
  const reasons = withReply(error).flatMap(membersOf)
  return (
    ownWait(error) !== undefined || reasons.some((each) => TRANSIENT_REASONS.includes(Object(each).reason))
  )
}

/** `$retryable` is AWS's, `timedOut` execa's, and `retriable` KafkaJS's, which leaves it set on a producer that was closed. */
function isMarked({ $retryable, timedOut, retriable, message }: Fields): boolean {
  return $retryable || timedOut === true || (retriable === true && message !== 'The producer is disconnected')
}

function judgeGrpc({ code, details, metadata, message }: Fields): Outlook {
  if (!metadata || details == null || !GRPC_CODES.includes(code)) return
  // Only their text tells an oversized message and a bad certificate. Connect has it in `message`.
  const text = typeof details === 'string' ? details : message
  const isOversized = code === 8 && OVERSIZED.test(text)
  const isUntrusted = code === 14 && /^(\w+: )?No connection established.*certificate/.test(text)
  return !isOversized && !isUntrusted && /^\d*$/.test(readHeader(metadata, PUSHBACK))
    ? 'transient'
    : 'permanent'
}

/** Of the replies that nodemailer passes on, 4yz are transient and 5yz permanent: RFC 5321, section 4.2.1. */
function judgeSmtp({ responseCode, response, command }: Fields): Outlook {
  if (typeof response !== 'string' || !(responseCode >= 400)) return
  // These two are transient in HTTP as well.
  if ([408, 429].includes(+responseCode)) return 'transient'
  // An HTTP body can begin with its status too, as "404 page not found" does. SMTP's usual codes are 421, and 450 and up.
  const isSmtp = command !== undefined || +responseCode === 421 || responseCode >= 450
  if (isSmtp && response.startsWith(responseCode)) return responseCode < 500 ? 'transient' : 'permanent'
}

/** For an error without a status, such as one from inside a stream. `$fault` is AWS's: models/errors.js of each client. */
function judgeCode(error: Fields): Outlook {
  if (error.$fault === 'server' || hasAny(codesOf(error), TRANSIENT_CODES)) return 'transient'
}

export const services: Knowledge = {
  outright(error) {
    const answers = headersOf(error).flatMap((headers) =>
      SHOULD_RETRY.map((name) => readHeader(headers, name)),
    )
    if (answers.includes('false')) return 'permanent'
    if (answers.includes('true')) return 'transient'
    if (hasAny(withReply(error).flatMap(codesOf), PERMANENT_CODES)) return 'permanent'
  },

  byFields(error) {
    if (isMarked(error) || hasAny(namesOf(error), TRANSIENT_NAMES)) return 'transient'
    const status = serviceStatusOf(error)
    if (status) return status === 403 && isRateLimit(error) ? 'transient' : judgeStatus(status)
    return judgeGrpc(error) ?? judgeSmtp(error) ?? judgeCode(error)
  },

  byMessage(message) {
    const status = statusInMessage(message)
    if (status !== undefined) return judgeStatus(status)
    if (beginsWithAny(message, TRANSIENT_MESSAGES)) return 'transient'
  },
}
