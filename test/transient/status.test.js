// The shapes that statusOf reads. test/clients has the real clients.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import { inspect } from 'node:util'
import { isTransient, statusOf } from '../../src/transient.ts'
import { fail } from '../support/time.js'

const error = (fields, message = 'failed') => Object.assign(new Error(message), fields)

const shapes = [
  (status) => new Response(null, { status }),
  (status) => error({ status }),
  (status) => error({ status: `${status}` }),
  (statusCode) => error({ statusCode }),
  (status) => error({ status_code: status }),
  (status) => error({ response: { status } }),
  (statusCode) => error({ response: { statusCode } }),
  (status) => error({ httpResponse: { status } }),
  (httpStatusCode) => error({ $metadata: { httpStatusCode } }),
  (httpStatus) => error({ data: { httpStatus } }),
  (status) => error({ meta: { response: { status } } }),
  (code) => error({ code, response: { headers: {} } }),
  (code) => error({ code, name: 'HttpException' }),
  (code) => Object.assign(new (class StreamableHTTPError extends Error {})(), { code }),
  (code) => error({ code }, 'Streamable HTTP error: Error POSTing to endpoint'),
  (code) => error({ error_code: code }),
  (code) => error({ response: { error_code: code } }),
  (status) => new Error(`Unexpected server response: ${status}`),
  (status) => new Error(`Proxy response (${status}) !== 200 when HTTP Tunneling`),
]

test('statusOf finds a status from 400 to 599 wherever the classifier does', () => {
  for (const shape of shapes) {
    const found = [200, 399, 400, 503, 599].map((status) => statusOf(shape(status)))
    assert.deepEqual(found, [undefined, undefined, 400, 503, 599], `${shape}`)
    assert.deepEqual([isTransient(shape(400)), isTransient(shape(503))], [false, true], `${shape}`)
  }
})

test("an error's own status comes first, and then the first that it wraps", () => {
  const cause = error({ status: 503 })
  assert.equal(statusOf(error({ status: 401, cause })), 401)
  assert.equal(statusOf(error({ status: 200, cause })), 503)
  assert.equal(statusOf(new AggregateError([new Error('none'), error({ status: 404 }), cause])), 404)
})

test('statusOf gives undefined for whatever has no status, and never throws', () => {
  const circle = new Error('circle')
  circle.cause = circle
  const values = [
    ...[undefined, null, 404, '404', Symbol('odd'), circle, new Proxy({}, { get: fail })],
    ...[600, 'failed', NaN, true, [404]].map((status) => error({ status })),
    error({ code: 404 }),
    error({ code: 503, name: 'http-proxy' }),
    error({ code: 503 }, 'the tool said: Streamable HTTP error: down'),
    error({ code: -1, name: 'HTTPError' }),
    error({ error_code: '503' }),
    new Error('HTTP 404'),
    { status: 200, data: { httpStatus: 404 } },
  ]
  for (const value of values) assert.equal(statusOf(value), undefined, inspect(value))
})
