// The order of the classifier's rules, and the clients that test/clients does not run.
import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { test } from 'node:test'
import { inspect } from 'node:util'
import { runInNewContext } from 'node:vm'
import { isTransient, retryAfterMs, statusOf } from '../../src/transient.ts'
import { inChild } from '../support/real.js'
import { fail } from '../support/time.js'

const error = (fields, message = 'failed') => Object.assign(new Error(message), fields)
const reset = error({ code: 'ECONNRESET' })
const expired = error({ code: 'CERT_HAS_EXPIRED' })

function assertVerdicts(expected, errors) {
  for (const each of errors) assert.equal(isTransient(each), expected, inspect(each))
}

/** An object with `$class` was an Error of that class. */
function revive(_key, value) {
  if (!value?.$class) return value
  const { $class, ...fields } = value
  return Object.assign(new { [$class]: class extends Error {} }[$class](), fields)
}

// Each line was thrown by a real client, and is cut down to the fields that matter. The answers are model-labelled.
test('one recorded error for each rule', () => {
  const lines = readFileSync(new URL('recorded-errors.jsonl', import.meta.url), 'utf8')
    .trim()
    .split('\n')
  for (const line of lines) {
    const { client, situation, error, transient, waitMs, status } = JSON.parse(line, revive)
    const name = `${client}: ${situation}`
    assert.deepEqual([isTransient(error), retryAfterMs(error)], [transient, waitMs], name)
    if (status) assert.equal(statusOf(error), status, name)
  }
})

test('a retryAfterMs that cannot be read leaves the wait to the headers', () => {
  const limited = error({ headers: { 'retry-after': '2' } })
  assert.equal(retryAfterMs(Object.defineProperty(limited, 'retryAfterMs', { get: fail })), 2000)
})

const wrappers = [
  (cause) => new Error('failed', { cause }),
  (inner) => new AggregateError([inner]),
  (anyField) => error({ anyField }),
  (anyField) => error({ meta: { anyField } }),
  (value) => Object.defineProperty(new Error(), 'hidden', { value }),
]

test('isTransient, retryAfterMs and statusOf look through every kind of wrapper, nested too', () => {
  const limited = runInNewContext(
    "Object.assign(new Error(), { status: 429, headers: { 'retry-after': '2' } })",
  )
  for (const wrapped of wrappers.flatMap((outer) => wrappers.map((inner) => outer(inner(limited)))))
    assert.deepEqual(
      [isTransient(wrapped), retryAfterMs(wrapped), statusOf(wrapped)],
      [true, 2000, 429],
      inspect(wrapped),
    )
})

test("an error's own wait comes first, and then the longest that it wraps", () => {
  const errors = [5, 9, 7].map((retryAfterMs) => ({ retryAfterMs }))
  assert.deepEqual([retryAfterMs({ errors }), retryAfterMs({ errors, retryAfterMs: 1 })], [9, 1])
  assert.equal(retryAfterMs({ retryAfter: 2 }), undefined)
})

test('an explicit word outranks a permanent cause, and that outranks what a wrapper says', () => {
  assertVerdicts(true, [
    { retryable: true, cause: expired },
    { headers: { 'X-Should-Retry': 'true' }, cause: expired },
    new AggregateError([expired, reset]),
  ])
  const claims = [
    { name: 'TimeoutError' },
    { status: 500 },
    { $retryable: {} },
    { retriable: true },
    { other: reset },
  ]
  assertVerdicts(false, [
    { retryable: false, headers: { 'x-should-retry': 'true' } },
    { status: 500, code: 'CERT_HAS_EXPIRED' },
    ...claims.flatMap((claim) => wrappers.map((wrap) => Object.assign(wrap(expired), claim))),
  ])
})

test('an unknown commit, a write to a replica and a timeout of PostgreSQL are not transient, and one of MySQL is', () => {
  assertVerdicts(false, [
    { errorLabels: ['RetryableWriteError', 'UnknownTransactionCommitResult'], cause: reset },
    { code: '57014', severity: 'ERROR' },
    { code: '25006', severity: 'ERROR' },
    { code: 'ER_OPTION_PREVENTS_STATEMENT' },
    new Error("READONLY You can't write against a read only replica."),
  ])
  assertVerdicts(true, [{ code: 'ER_QUERY_TIMEOUT' }, { code: 'ER_STATEMENT_TIMEOUT' }])
})

// The texts are from PgBouncer's source. test/clients provokes those that Debian's version sends.
test("PgBouncer's errors go by their code together with the start of their message", () => {
  const cached = (text) => `server login has been failing, cached error: ${text} (server_login_retry)`
  const passing = [
    'query_wait_timeout',
    'no more connections allowed (max_client_conn)',
    'server login has been failing, try again later (server_login_retry)',
    'pgbouncer cannot connect to server',
    'server conn crashed?',
    'server connection closed',
    'invalid server parameter',
    'client_login_timeout (server down)',
    'server shutting down',
    'pooler is shutting down',
    'client connections exceeded (max_db_client_connections)',
    'the database system is starting up',
    ...['connect failed', 'the database system is shutting down', 'sorry, too many clients already'].map(
      cached,
    ),
    ...['connect string changed', 'pause mode'].map(cached),
  ]
  const lasting = [
    'no such database: query_wait_timeout',
    'password authentication failed',
    'unsupported startup parameter: statement_timeout',
    'query_timeout',
    'bind message supplies 1 parameters, but prepared statement "" requires 2',
    ...['password authentication failed for user "a"', 'database "connect failed" does not exist'].map(
      cached,
    ),
    cached(cached('server refused SSL')),
  ]
  const bareAndFromKnex = (code) => (text) => [error({ code }, text), error({ code }, `select 1 - ${text}`)]
  assertVerdicts(true, passing.flatMap(bareAndFromKnex('08P01')))
  assertVerdicts(false, lasting.flatMap(bareAndFromKnex('08P01')))
  assertVerdicts(
    false,
    [undefined, 'P0001'].flatMap((code) => passing.flatMap(bareAndFromKnex(code))),
  )
})

test('a proxy is judged by its status, and a failure of TLS that may not come again is not taken for permanent', () => {
  const tunnel = (statusCode) => ({ name: 'TimeoutError', cause: { code: 'ERR_PROXY_TUNNEL', statusCode } })
  const handshake = (message) => ({ name: 'TimeoutError', cause: { code: 'EPROTO', message } })
  assertVerdicts(true, [tunnel(502), tunnel(), handshake('tlsv1 alert internal error')])
  assertVerdicts(false, [tunnel(403), handshake('wrong version number')])
})

test("clients that drop or move a code: Bun's own, Elasticsearch's, Octokit, and Knex on mysql2", () => {
  const closed = "Can't add new command when connection is in closed state"
  const octokit = (cause) => error({ name: 'HttpError', status: 500, request: {}, cause })
  assertVerdicts(true, [
    error({ code: 'ERR_POSTGRES_CONNECTION_REFUSED' }),
    error({ code: 'ERR_POSTGRES_SERVER_ERROR', errno: '40P01', severity: 'ERROR' }),
    error({ code: 'ERR_MYSQL_SERVER_ERROR', errno: 1205, sqlState: 'HY000' }),
    error({ name: 'ConnectionError' }, 'connect ECONNREFUSED 127.0.0.1:9200'),
    error({ name: 'ConnectionError' }, 'other side closed - Local: 127.0.0.1:1, Remote: 127.0.0.1:9200'),
    error({ fatal: true }, `ROLLBACK - ${closed}`),
    octokit(reset),
  ])
  assertVerdicts(false, [
    error({ code: 'ERR_POSTGRES_SERVER_ERROR', errno: 'P0001', severity: 'ERROR' }, 'socket hang up'),
    error({ name: 'ConnectionError' }, 'getaddrinfo ENOTFOUND search'),
    error({ errno: 1205 }),
    error({ fatal: true }, closed),
    octokit(new Error('the user has left')),
  ])
})

test('a number is a status only from 400 to 599, and a code only where something says HTTP', () => {
  assertVerdicts(true, [
    ...[600, 1003, '1003'].map((status) => ({ status: 503, cause: { status } })),
    { status: 1003, statusCode: 503 },
    { code: 404, cause: reset },
    { code: 11000, headers: {}, cause: reset },
  ])
  assertVerdicts(false, [
    { status: 1003 },
    { code: 503 },
    { code: 503, metadata: {} },
    { code: '503', headers: {} },
    { code: 503, status: 404, headers: {} },
    { code: 404, headers: {}, cause: reset },
    { status_code: 404, cause: reset },
  ])
})

test("an application's error is not taken for a client's that it resembles", () => {
  const request = new Request('http://localhost/')
  assertVerdicts(true, [
    { status: 500, request, cause: new SyntaxError() },
    { status: 500, request, cause: new Error('a bug') },
    { name: 'HttpError', status: 500, request, cause: new SyntaxError() },
    { status: 503, responseCode: 503, response: '503 Service Unavailable' },
    { responseCode: 503, response: '{}', cause: reset },
    { responseCode: 408, response: 'Request Timeout' },
    { responseCode: 429, response: '{}' },
    { responseCode: 421, response: '421 4.3.2 Service not available' },
    { responseCode: 450, response: '450-4.2.0 Greylisted' },
    { responseCode: 403, response: '403 4.7.0 TLS handshake failed', command: 'MAIL FROM' },
    { code: 'CONNECTION_CLOSED', errno: 'CONNECTION_CLOSED' },
    { code: 'CONNECTION_CLOSED', message: 'write CONNECTION_CLOSED 127.0.0.1:5432' },
  ])
  assertVerdicts(false, [
    { responseCode: 404, response: '{}' },
    { responseCode: 451, response: '{}' },
    { responseCode: 404, response: '404 page not found' },
    { code: 'CONNECTION_CLOSED' },
    { code: 'CONNECTION_CLOSED', message: 'CONNECTION_CLOSED' },
    { code: 'CONNECTION_ENDED', message: 'write CONNECTION_ENDED 127.0.0.1:5432' },
    { message: 'no such user: write CONNECTION_CLOSED' },
  ])
})

test("gRPC's code 8 is permanent for a message that is too large, whichever language the server is in", () => {
  const exhausted = (details) => ({ code: 8, metadata: {}, details })
  assertVerdicts(false, [
    exhausted('gRPC message exceeds maximum size 4194304: 5000000'),
    exhausted('Received message exceeds the maximum configured message size.'),
    { ...exhausted([]), message: '[resource_exhausted] gRPC message exceeds maximum size 1: 2' },
  ])
  assertVerdicts(true, [exhausted('the rate exceeds the maximum for this project')])
})

test("Mongoose's error is judged as the driver's, and Anthropic's api_error as a 500", () => {
  const servers = (failure) => Object.create(Object.defineProperty({}, 'error', { get: () => failure }))
  const selection = (reason) => error({ name: 'MongooseServerSelectionError', reason, cause: reason })
  assertVerdicts(true, [selection(servers(null)), selection(servers(reset)), error({ type: 'api_error' })])
  assertVerdicts(false, [selection(servers(expired)), error({ type: 'api_error', status: 400 })])
})

test("users' data decides nothing", () => {
  const texts = [
    'Connection refused (os error 111)',
    'x - Connection terminated unexpectedly',
    'error sending request for url (x): client error (Connect): tcp connect error',
    'LOADING dock',
    'Failed to fetch',
    'Request timed out',
  ]
  for (const text of texts) {
    assertVerdicts(false, [
      new TypeError(`No such user: ${text}`),
      new Error(`Failed query: select $1\nparams: ${text}`, { cause: new Error('the pool has ended') }),
      error({ code: '22P02', severity: 'ERROR' }, `select $1 - invalid input syntax: ${text}`),
      error({ parent: error({ code: 'P0001', severity: 'ERROR' }, text) }, text),
      error({ status: 400 }, text),
      error({ params: [{ message: text }], row: { code: 'ECONNRESET', message: text } }),
    ])
  }
  assertVerdicts(true, [
    error({ status: 503, code: 'redirect_service_down' }, 'Too many redirects'),
    { code: 14, metadata: {}, details: 'the certificate store is larger than usual, and busy' },
    new Error("select 'bad port - ' - Connection terminated unexpectedly"),
  ])
  assertVerdicts(false, [
    { code: 14, metadata: {}, details: 'No connection established. Last error: certificate has expired' },
  ])
})

test('what an error says itself still counts when its causes cannot be read, or have no end', () => {
  const forking = () => Object.defineProperty({}, 'errors', { get: () => [forking(), forking()] })
  const causes = [new Proxy({}, { get: fail }), forking(), Buffer.alloc(1e8), 'x'.repeat(1e8)]
  for (const cause of causes)
    assert.deepEqual(
      [
        isTransient({ code: 'ECONNRESET', cause }),
        retryAfterMs({ cause }),
        statusOf({ cause }),
        statusOf({ status: 404, cause }),
      ],
      [true, undefined, undefined, 404],
    )
  assertVerdicts(true, [Object.defineProperty(error({ code: 'ECONNRESET' }), 'other', { get: fail })])
  assertVerdicts(true, [Object.defineProperty(error({ status: 503 }), 'httpResponse', { get: fail })])
})

// Work that grew faster than these inputs would outlast the child's two minutes by far.
test('a long message or a wide graph of causes takes linear work, and nothing is printed', async () => {
  const output = await inChild(`
    import { Response } from 'node-fetch'
    import { isTransient, retryAfterMs, statusOf } from './src/transient.ts'
    const starts = ['', 'error sending request ', 'Fetch failed: ', 'Headers.append: "', 'select ', 'Failed to fetch (']
    const parts = ['Connection reset', ': client error (a', ' ', '1', ' - ', 'a', '" is an invalid ', '1 a']
    const texts = starts.flatMap((start) => parts.map((part) => start + part.repeat(500_000)))
    const errors = texts.map((text) => ({ name: 'TypeError', code: text, message: text, headers: { date: text } }))
    let graph = new Error()
    for (let depth = 0; depth < 200; depth++) graph = { errors: [graph, graph] }
    const response = new Response(null, { status: 404 })
    errors.push({ code: '08P01', message: 'server login has been failing, cached error: '.repeat(100_000) })
    const all = [...errors, graph, response, { response }]
    console.log(all.some((error) => isTransient(error) || retryAfterMs(error)), all.map(statusOf).filter(Boolean))`)
  assert.equal(output, 'false [ 404, 404 ]')
})
