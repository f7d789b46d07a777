// Faults of live servers, through both entries. test/runtimes meets them from the other runtimes.
import assert from 'node:assert/strict'
import { connect } from 'node:http2'
import { Agent } from 'node:https'
import { test } from 'node:test'
import nodeFetch from 'node-fetch'
import undici from 'undici'
import { retryFetch } from '../../src/fetch.ts'
import { isTransient, retryTransient } from '../../src/transient.ts'
import { serve } from '../support/real.js'
import { assertJudged } from './faults/judge.js'
import { meet } from './faults/meet.js'
import { serveFaults } from './faults/servers.js'

const entries = { retryTransient, retryFetch }

test('each fault is retried only if it is transient', async (t) => {
  const { ca, faults } = await serveFaults(t)

  await t.test('faults are judged right under undici', async () => {
    const fetchFor =
      ({ proxy }) =>
      (url, init) => {
        const dispatcher = proxy
          ? new undici.ProxyAgent({ uri: proxy, requestTls: { ca } })
          : new undici.Agent({ allowH2: true, connect: { ca } })
        return undici.fetch(url, { ...init, dispatcher })
      }
    assertJudged(await meet(entries, faults, fetchFor), ['a missing client certificate'])
  })

  await t.test('faults are judged right under node-fetch', async () => {
    const agent = ({ protocol }) => (protocol === 'https:' ? new Agent({ ca }) : undefined)
    const fetch = (url, init) => nodeFetch(url, { ...init, agent })
    assertJudged(await meet(entries, faults, ({ proxy, http2, init }) => !proxy && !http2 && !init && fetch))
  })

  await t.test('the faults that node:http2 reports as errors are judged right', async () => {
    const fetch = (url) =>
      new Promise((_resolve, reject) => {
        const session = connect(url, { ca }).on('error', reject)
        session
          .request()
          .on('error', reject)
          .on('close', () => session.close())
      })
    assertJudged(
      await meet(
        entries,
        faults,
        ({ name }) => /stream that is (refused|reset)|for an error/.test(name) && fetch,
      ),
    )
  })
})

test('retryTransient and retryFetch each judge the errors that no server here can cause', async () => {
  const error = (fields) => Object.assign(new Error('failed'), fields)
  const [transient, permanent, unknown] = [
    [2, 2],
    [1, 1],
    [1, 2],
  ]
  const cases = [
    ...['EADDRNOTAVAIL', 'EHOSTDOWN', 'ENETDOWN'].map((code) => [error({ code }), transient]),
    [new TypeError('The Internet connection appears to be offline.'), transient],
    [error({ status: 511 }), permanent],
    [error({ digest: 'DYNAMIC_SERVER_USAGE' }), permanent],
    [error({ name: 'TimeoutError', cause: error({ code: 'CERT_HAS_EXPIRED' }) }), permanent],
    [error({ cause: error({ retryable: false }) }), permanent],
    [AbortSignal.abort().reason, unknown],
    [error({ name: 'AbortError', retryable: true }), unknown],
    [error({ code: 'ENOTFOUND' }), unknown],
    // A `fetch` that throws on a status is asking for a retry.
    [error({ response: { status: 401 } }), unknown],
  ]
  for (const [thrown, expected] of cases) {
    const [{ attempts }] = await meet(
      entries,
      [{ url: 'http://localhost/' }],
      () => () => Promise.reject(thrown),
    )
    assert.deepEqual(attempts, expected, JSON.stringify(thrown))
  }
})

test('statuses alone decides on a response', async () => {
  const fetch = async () => new Response(null, { status: 511, headers: { 'x-should-retry': 'false' } })
  const config = { fetch, interval: 0, statuses: [511], fallback: ({ errors }) => errors.length }
  assert.equal(await retryFetch('http://localhost/', null, config), 3)
})

test("undici's error for a chunked body that is cut under Connection: close is transient", async (t) => {
  const { url } = await serve(t, (_request, response) =>
    response.writeHead(200, { Connection: 'close' }).write('start', () => response.socket.end()),
  )
  const error = await (await undici.fetch(url)).text().catch((error) => error)
  assert.deepEqual([error.cause.name, isTransient(error)], ['HTTPParserError', true])
})
