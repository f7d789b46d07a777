// What sockets, TLS, proxies and each runtime's `fetch` report. It is all that `retryFetch` needs to know.
import { codesOf, type Fields, namesOf, statusInFields } from './fields.js'
import { beginsWithAny, hasAny, judgeStatus, type Knowledge, type Patterns } from './knowledge.js'

const TRANSIENT_CODES: Patterns = [
  // System errors, as Node's `util.getSystemErrorMap()` names them. The last three are those of files too.
  'ECONNREFUSED',
  'ECONNRESET',
  'ECONNABORTED',
  'EPIPE',
  'EADDRNOTAVAIL',
  'EHOSTDOWN',
  'EHOSTUNREACH',
  'ENETDOWN',
  'ENETUNREACH',
  'EAI_AGAIN',
  'EAGAIN',
  'EBUSY',
  'EMFILE',
  // Every client's timeouts, such as ETIMEDOUT, UND_ERR_BODY_TIMEOUT and ER_LOCK_WAIT_TIMEOUT
  /TIMED?OUT$/,
  // Node, doc/api/errors.md
  'ERR_STREAM_PREMATURE_CLOSE',
  'ERR_HTTP2_STREAM_ERROR',
  'ERR_HTTP2_SESSION_ERROR',
  'ERR_HTTP2_GOAWAY_SESSION',
  'ERR_PROXY_TUNNEL',
  // undici, lib/core/errors.js
  'UND_ERR_SOCKET',
  'UND_ERR_INFO',
  'UND_ERR_RES_CONTENT_LENGTH_MISMATCH',
  // axios, lib/core/AxiosError.js
  'ERR_NETWORK',
  // node-fetch 2, lib/index.js
  'request-timeout',
  'body-timeout',
  // gaxios, src/gaxios.js
  'TimeoutError',
]

const TRANSIENT_NAMES: Patterns = [
  // `AbortSignal.timeout`, and the timeouts of most clients
  /Timeout/,
  // got, source/core/errors.js, for a body that is cut
  'ReadError',
  // webpack, lib/web/JsonpChunkLoadingRuntimeModule.js
  'ChunkLoadError',
]

const PERMANENT_CODES: Patterns = [
  // OpenSSL's verdicts on a certificate: Node, doc/api/tls.md, "X509 certificate error codes"
  'CERT_CHAIN_TOO_LONG',
  'CERT_HAS_EXPIRED',
  'CERT_NOT_YET_VALID',
  'CERT_REJECTED',
  'CERT_REVOKED',
  'CERT_SIGNATURE_FAILURE',
  'CERT_UNTRUSTED',
  'CRL_HAS_EXPIRED',
  'CRL_NOT_YET_VALID',
  'CRL_SIGNATURE_FAILURE',
  'DEPTH_ZERO_SELF_SIGNED_CERT',
  'ERROR_IN_CERT_NOT_AFTER_FIELD',
  'ERROR_IN_CERT_NOT_BEFORE_FIELD',
  'ERROR_IN_CRL_LAST_UPDATE_FIELD',
  'ERROR_IN_CRL_NEXT_UPDATE_FIELD',
  'HOSTNAME_MISMATCH',
  'INVALID_CA',
  'INVALID_PURPOSE',
  'PATH_LENGTH_EXCEEDED',
  'SELF_SIGNED_CERT_IN_CHAIN',
  'UNABLE_TO_DECODE_ISSUER_PUBLIC_KEY',
  'UNABLE_TO_DECRYPT_CERT_SIGNATURE',
  'UNABLE_TO_DECRYPT_CRL_SIGNATURE',
  'UNABLE_TO_GET_CRL',
  'UNABLE_TO_GET_ISSUER_CERT',
  'UNABLE_TO_GET_ISSUER_CERT_LOCALLY',
  'UNABLE_TO_VERIFY_LEAF_SIGNATURE',
  // Node, doc/api/errors.md
  'ERR_TLS_CERT_ALTNAME_FORMAT',
  'ERR_TLS_CERT_ALTNAME_INVALID',
  'ERR_INVALID_URL',
  'HPE_HEADER_OVERFLOW',
  // A handshake that cannot succeed, as Node names OpenSSL's reasons, openssl/sslerr.h
  'ERR_SSL_WRONG_VERSION_NUMBER',
  'ERR_SSL_UNSUPPORTED_PROTOCOL',
  'ERR_SSL_NO_PROTOCOLS_AVAILABLE',
  'ERR_SSL_TLSV1_ALERT_PROTOCOL_VERSION',
  'ERR_SSL_TLSV1_ALERT_NO_APPLICATION_PROTOCOL',
  'ERR_SSL_TLSV1_ALERT_UNKNOWN_CA',
  'ERR_SSL_TLSV13_ALERT_CERTIFICATE_REQUIRED',
  // Later versions of OpenSSL write SSL/TLS for SSLV3.
  /^ERR_SSL_(SSLV3|SSL\/TLS)_ALERT_(HANDSHAKE_FAILURE|BAD_CERTIFICATE|CERTIFICATE_(EXPIRED|REVOKED|UNKNOWN))$/,
  // undici, lib/core/errors.js
  'UND_ERR_HEADERS_OVERFLOW',
  'UND_ERR_INVALID_ARG',
  'UND_ERR_NOT_SUPPORTED',
  'UND_ERR_REQ_CONTENT_LENGTH_MISMATCH',
  // Bun, as thrown, and its HTTP client's source
  'ResponseHeadersTooLarge',
  'TooManyRedirects',
  'UnexpectedRedirect',
  'UnsupportedRedirectProtocol',
  'RedirectURLInvalid',
  'RedirectURLTooLong',
  // node-fetch, src/index.js
  'invalid-redirect',
  'max-redirect',
  'no-redirect',
  'unsupported-redirect',
  // follow-redirects, which axios uses, and got
  'ERR_FR_REDIRECTION_FAILURE',
  'ERR_FR_TOO_MANY_REDIRECTS',
  'ERR_TOO_MANY_REDIRECTS',
  // What Next.js throws from `fetch` to steer a build: client/components/unstable-rethrow.js, static-generation-bailout.js
  'DYNAMIC_SERVER_USAGE',
  'HANGING_PROMISE_REJECTION',
  'NEXT_STATIC_GEN_BAILOUT',
]

/** Whole messages. The TypeError that has one is all that these tell of a network failure. */
const FETCH_FAILURES: Patterns = [
  // Chromium, as thrown. Sentry adds the host in brackets to this and to Safari's.
  /^Failed to fetch( \(\S+\))?$/,
  'network error',
  /^Failed to fetch dynamically imported module: /,
  // Firefox and Safari, as is-network-error and @smithy/core list them
  /^NetworkError when attempting to fetch resource\.( \(\S+\))?$/,
  /^Load failed( \(\S+\))?$/,
  /^The Internet connection appears to be offline\.?$/,
  // React Native: whatwg-fetch, fetch.js
  'Network request failed',
  'Network request timed out',
]

/** How a message about a bad URL begins, as thrown by undici, Bun, and node-fetch or Deno. */
const BAD_URLS: Patterns = ['Failed to parse URL', 'fetch() URL is invalid', 'Invalid URL']

/** What Deno and workerd put before the reason. A URL has no spaces, so it cannot fake the end of one of these. */
const PREAMBLE =
  /^(error sending request .*?: (client error \(\w+\)|error trying to connect): |Network connection failed: TLS handshake failed: |Server returned invalid HTTP response: .*?\(client error \(\w+\): )/

/** How Node's message for a system error begins. nodemailer, Elasticsearch's client and Bun's Redis keep it, and not the code. */
const SYSTEM_ERROR = /^(?:connect|read|write|getaddrinfo) (E[A-Z_]+)/

const TRANSIENT_MESSAGES: Patterns = [
  // node:http and undici, as thrown, where a wrapper has dropped their codes
  'socket hang up',
  'other side closed',
  // undici, as thrown, for a chunked body that is cut under `Connection: close`
  'Response does not match the HTTP/1.1 protocol (Invalid EOF state)',
  // Deno, as thrown. It does not tell with which status a proxy has refused, unless that is 407.
  'tcp connect error',
  /^(connection error: )?Connection (refused|reset by peer) \(os error \d+\)/,
  'connection closed before message completed',
  'error reading a body from connection',
  'tls handshake eof',
  'stream error received',
  'connection error received',
  'stream closed because of a broken pipe',
  'unsuccessful tunnel',
  'unexpected eof while tunneling',
  // axios, lib/adapters/http.js, for a body that is cut
  'stream has been aborted',
  // ws, lib/websocket.js
  'Opening handshake has timed out',
]

const PERMANENT_MESSAGES: Patterns = [
  // undici, lib/web/fetch/index.js, headers.js and webidl
  'unexpected redirect',
  'redirect count exceeded',
  'URL scheme must be a HTTP(S) scheme',
  'bad port',
  'integrity mismatch',
  'proxy authentication required',
  /^Headers\.\w+: ".*" is an invalid header (name|value)\.$/s,
  'Cannot convert argument to a ByteString',
  // Deno, as thrown, and after its preamble workerd too
  /^Fetch failed: .*(redirect|are blocked)/,
  'invalid peer certificate',
  /^received fatal alert: (ProtocolVersion|HandshakeFailure|CertificateRequired|BadCertificate|UnknownCA)$/,
  'received corrupt message of type InvalidContentType',
  'message head is too large',
  // workerd, as thrown
  'Too many redirects',
]

export function isBadUrl(message: unknown): boolean {
  return typeof message === 'string' && beginsWithAny(message, BAD_URLS)
}

/** The status with which a proxy has answered CONNECT, as Node and Bun report it, or undici in lib/dispatcher/proxy-agent.js. */
export function proxyStatusOf(error: Fields): number | undefined {
  const { code, message } = error
  if (code === 'ERR_PROXY_TUNNEL') return statusInFields(error)
  const status = typeof message === 'string' && /^Proxy response \((\d{3})\) !== 200/.exec(message)?.[1]
  return status ? +status : undefined
}

/** `node:https` and Bun have one code for whatever goes wrong in TLS. These two of OpenSSL's reasons may not come again. */
function isFailedHandshake({ code, message }: Fields): boolean {
  return code === 'EPROTO' && !/alert internal error|bad record mac/.test(message)
}

export const networks: Knowledge = {
  outright(error) {
    const proxyStatus = proxyStatusOf(error)
    if (proxyStatus) return judgeStatus(proxyStatus)
    // With these, something on the way asks for a login.
    const status = statusInFields(error)
    if (status === 407 || status === 511) return 'permanent'
    if (hasAny(codesOf(error), PERMANENT_CODES) || isFailedHandshake(error)) return 'permanent'
  },

  byFields(error) {
    if (hasAny(codesOf(error), TRANSIENT_CODES) || hasAny(namesOf(error), TRANSIENT_NAMES)) return 'transient'
  },

  byMessage(message, { name }) {
    if (name === 'TypeError' && hasAny([message], FETCH_FAILURES)) return 'transient'
    if (hasAny(SYSTEM_ERROR.exec(message)?.slice(1) ?? [], TRANSIENT_CODES)) return 'transient'
    const reason = message.replace(PREAMBLE, '')
    if (beginsWithAny(reason, TRANSIENT_MESSAGES)) return 'transient'
    if (beginsWithAny(reason, PERMANENT_MESSAGES) || (name === 'TypeError' && isBadUrl(message)))
      return 'permanent'
  },
}
