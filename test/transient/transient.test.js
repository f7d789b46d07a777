// The rules, on errors made by hand. test/clients has the real clients.
import assert from 'node:assert/strict'
import { readFile } from 'node:fs/promises'
import { test } from 'node:test'
import { inspect } from 'node:util'
import { isTransient, retryAfterMs, retryTransient } from '../../src/transient.ts'
import { fail, hang, onFakeTime } from '../support/time.js'

const reset = { code: 'ECONNRESET' }
const words = (text) => text.trim().split(/\s+/)
const grpc = (code, details = '', pushback = []) => ({
  code,
  details,
  metadata: { get: (name) => (name === 'grpc-retry-pushback-ms' ? pushback : []) },
})

function assertVerdicts(expected, errors) {
  for (const error of errors) assert.equal(isTransient(error), expected, inspect(error))
}

test('isTransient tells errors by their codes', () => {
  const transient = words(`
    ECONNREFUSED ECONNRESET ECONNABORTED EPIPE EHOSTUNREACH ENETUNREACH EAI_AGAIN EAGAIN EBUSY EMFILE ETIMEDOUT
    UND_ERR_SOCKET UND_ERR_CONNECT_TIMEOUT UND_ERR_HEADERS_TIMEOUT UND_ERR_BODY_TIMEOUT ERR_NETWORK
    08000 08001 08003 08006 40001 40P01 53300 57P01 57P02 57P03
    ER_LOCK_DEADLOCK ER_LOCK_WAIT_TIMEOUT ER_SERVER_SHUTDOWN ER_CON_COUNT_ERROR PROTOCOL_CONNECTION_LOST
    SQLITE_BUSY SQLITE_BUSY_SNAPSHOT`)
  const final = words(`
    ENOENT EACCES ENOTFOUND ERR_INVALID_URL CERT_HAS_EXPIRED ERR_CANCELED UND_ERR_INVALID_ARG ERR_UNTIL
    08004 08P01 23505 40002 400011 57014 57P04 ER_DUP_ENTRY SQLITE_CONSTRAINT_UNIQUE`)
  const withCode = (code) => ({ code })
  assertVerdicts(true, transient.map(withCode))
  assertVerdicts(false, [...final, 40001].map(withCode))
})

test('HTTP 408, 429, and 5xx but 501, 505 and 511 are transient, wherever the status is kept', () => {
  const places = [
    (status) => ({ status }),
    (statusCode) => ({ status: 'error', statusCode }),
    (status) => ({ response: { status } }),
    (statusCode) => ({ response: { statusCode } }),
    (httpStatusCode) => ({ $metadata: { httpStatusCode } }),
    (status_code) => ({ status_code }),
    (code) => ({ code, response: { headers: {} } }),
    (code) => ({ code, headers: new Headers() }),
  ]
  const all = Array.from({ length: 1000 }, (_, status) => status)
  const expected = [408, 429, ...all.slice(500, 600).filter((status) => ![501, 505, 511].includes(status))]
  for (const place of places)
    assert.deepEqual(
      all.filter((status) => isTransient(place(status))),
      expected,
    )
  assertVerdicts(false, [{ status: 404, cause: reset }])
  assertVerdicts(true, [{ status: 200, cause: reset }])
})

test("AWS's throttling errors are transient, though their status is 400", () => {
  const withName = (name) => ({ name, $metadata: { httpStatusCode: 400 } })
  const throttling = words(`
    BandwidthLimitExceeded EC2ThrottledException LimitExceededException PriorRequestNotComplete
    ProvisionedThroughputExceededException RequestLimitExceeded RequestThrottled RequestThrottledException SlowDown
    ThrottledException Throttling ThrottlingException TooManyRequestsException TransactionInProgressException RequestTimeout`)
  assertVerdicts(true, throttling.map(withName))
  assertVerdicts(false, ['ValidationException', 'ItemCollectionSizeLimitExceededException'].map(withName))
})

test("four of gRPC's statuses are transient, and no other library's numeric code", () => {
  const codes = Array.from({ length: 17 }, (_, code) => code)
  assert.deepEqual(
    codes.filter((code) => isTransient(grpc(code))),
    [4, 8, 10, 14],
  )
  assertVerdicts(true, [grpc(14, '', ['250'])])
  assertVerdicts(false, [
    grpc(14, '', ['-1']),
    grpc(14, '', ['soon']),
    grpc(8, 'Received message larger than max'),
  ])
  assertVerdicts(false, [
    { code: 14 },
    { code: 14, details: '' },
    { code: 8, metadata: {} },
    new DOMException('', 'NotFoundError'),
  ])
})

test('a message counts only at its start, and those of fetch only on a TypeError', () => {
  const ofFetch = [
    'Failed to fetch',
    'network error',
    'NetworkError when attempting to fetch resource.',
    'Load failed',
    'Network request failed',
  ]
  const ofClients = [
    'LOADING Redis is loading the dataset in memory',
    'TRYAGAIN Multiple keys request during rehashing of slot',
    'Socket closed unexpectedly',
  ]
  assertVerdicts(true, [
    ...ofFetch.map((text) => new TypeError(text)),
    ...ofClients.map((text) => new Error(text)),
  ])
  assertVerdicts(
    false,
    [
      ...ofFetch,
      ...ofClients.map((text) => `near ${text}`),
      'ECONNRESET',
      'timed out',
      'Connection terminated',
    ].map((text) => new Error(text)),
  )
})

test('a boolean retryable decides, and no other kind does', () => {
  assertVerdicts(true, [
    { retryable: true, status: 404 },
    { retryable: 0, ...reset },
    { cause: { retryable: true } },
  ])
  assertVerdicts(false, [
    { retryable: false, ...reset },
    { retryable: false, cause: reset },
    { retryable: 1 },
  ])
})

test('causes and aggregates count, but not those of a cancellation', () => {
  const timeout = new DOMException('', 'TimeoutError')
  assertVerdicts(true, [
    new Error('', { cause: new Error('', { cause: reset }) }),
    new TypeError('fetch failed', { cause: new AggregateError([{ code: 'EADDRNOTAVAIL' }, reset]) }),
    { name: 'AbortError', cause: timeout },
  ])
  assertVerdicts(false, [
    AbortSignal.abort().reason,
    { name: 'AbortError', cause: reset },
    { name: 'AbortError' },
    new AggregateError([]),
  ])
})

test('isTransient is false for the unknown, and neither it nor retryAfterMs ever throws', async () => {
  const circular = new AggregateError([])
  circular.errors.push(circular, circular)
  circular.cause = circular
  const endless = () => Object.defineProperty({}, 'cause', { get: endless })
  const { proxy, revoke } = Proxy.revocable({}, {})
  revoke()
  const hostile = [
    circular,
    endless(),
    proxy,
    new Proxy({}, { get: fail }),
    { name: Symbol(), headers: { get: fail } },
  ]
  const ordinary = [await readFile('missing').catch((error) => error), new TypeError('x is not a function')]
  for (const error of [
    ...hostile,
    ...ordinary,
    undefined,
    null,
    503,
    'ECONNRESET',
    Symbol(),
    Object.create(null),
  ])
    assert.deepEqual([isTransient(error), retryAfterMs(error)], [false, undefined])
  circular.errors.push(reset)
  assert.equal(isTransient(circular), true)
})

test('retryAfterMs reads the error, then its headers, then the pushback', () => {
  const cases = [
    [{ retryAfterMs: 0, headers: { 'retry-after': '2' } }, 0],
    [{ retryAfterMs: '5', headers: new Headers({ 'Retry-After': '2' }) }, 2000],
    [{ headers: { accept: '*/*' }, response: { headers: { 'RETRY-after': 3 } } }, 3000],
    [{ response: { headers: { 'retry-after': ['3'], 'Retry-After-Ms': '150' } } }, 150],
    [
      {
        $response: {
          headers: { 'retry-after': 'Sun, 06 Nov 1994 08:49:37 GMT', Date: 'Sun, 06 Nov 1994 08:49:33 GMT' },
        },
      },
      4000,
    ],
    [grpc(14, '', ['250']), 250],
    [grpc(14, '', ['-1']), undefined],
    [{ retryAfterMs: -1, headers: { 'retry-after': 'soon' } }, undefined],
  ]
  for (const [error, expected] of cases) assert.equal(retryAfterMs(error), expected, inspect(error))
})

/** The waits of a call that always fails with `error`, and its outcome. */
async function play(error, config) {
  const waits = []
  const outcome = await onFakeTime(() =>
    retryTransient(() => Promise.reject(error), { ...config, onRetry: ({ delay }) => waits.push(delay) }),
  )
  return { ...outcome, waits }
}

test('retryTransient gives fn the attempt, starts at once, and aborts the signal at a timeout', async () => {
  const seen = []
  const { error } = await onFakeTime(() => {
    const call = retryTransient((...args) => hang(seen.push(args)), {
      attemptTimeout: 50,
      jitter: 0,
      retriesMax: 2,
    })
    assert.equal(seen.length, 1)
    return call
  })
  const [[first], [second]] = seen
  assert.deepEqual(seen, [
    [{ signal: first.signal, currentRetry: 0, lastDelay: 0, lastError: undefined }],
    [{ signal: second.signal, currentRetry: 1, lastDelay: 250, lastError: first.signal.reason }],
  ])
  assert.equal(second.signal.reason, error)
})

test("retryTransient has retryFetch's waits, and retries only transient errors unless retryIf says otherwise", async (t) => {
  t.mock.method(Math, 'random', () => 0)
  assert.deepEqual(
    (await play(reset, { interval: null, factor: 100, retriesMax: 4 })).waits,
    [125, 12_500, 30_000],
  )
  assert.deepEqual((await play({ status: 404 })).waits, [])
  assert.deepEqual((await play({ status: 404 }, { retryIf: () => true })).waits, [125, 250])
  assert.deepEqual((await play(reset, { retryIf: () => false })).waits, [])
})

test("a caller's retryAfter falls back to the error's wait, and a promise from it is refused", async () => {
  const limited = { status: 429, headers: { 'retry-after': '2' } }
  const waitWith = async (retryAfter) => (await play(limited, { jitter: 0, retryAfter })).waits[0]
  assert.deepEqual([await waitWith(), await waitWith(() => 700), await waitWith(() => 0)], [2000, 700, 250])
  for (const answer of [undefined, null, NaN, -1]) assert.equal(await waitWith(() => answer), 2000)
  assert.match(
    `${(await play(limited, { retryAfter: async () => fail() })).error}`,
    /retryAfter result must be sync/,
  )
})

test('bad input rejects by name, and the config is not changed', async () => {
  await assert.rejects(retryTransient(), /^TypeError: fn must be/)
  await assert.rejects(
    retryTransient(fail, { isCb: true }),
    /^TypeError: isCb must be left out of retryTransient/,
  )
  await assert.rejects(retryTransient(fail, { retries: 1 }), /^TypeError: retries is not/)
  await assert.rejects(retryTransient(fail, 5), /^TypeError: config must be/)
  assert.equal(await retryTransient(() => 1, Object.freeze({ isCb: false })), 1)
})
