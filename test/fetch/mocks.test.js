// Where `fetch` is a mock. test/runtimes has jest-fetch-mock and jsdom themselves.
import assert from 'node:assert/strict'
import { Readable } from 'node:stream'
import { test } from 'node:test'
import { Response as NodeResponse } from 'node-fetch'
import { Response as NodeResponse2 } from 'node-fetch2'
import { retryFetch } from '../../src/fetch.ts'
import { hideGlobal } from '../support/real.js'
import { fail, hang, onFakeTime } from '../support/time.js'

const url = 'http://localhost/'
const inTurn =
  (...steps) =>
  async () =>
    steps.shift()()

test('only status is needed of a response', async () => {
  const extras = [
    {},
    { headers: null, body: null },
    { headers: {}, body: 'text' },
    { body: Buffer.from('text') },
    { body: { getReader() {} } },
    { body: { cancel: fail } },
    { body: new ReadableStream(), arrayBuffer: fail },
    { body: Readable.from([]) },
  ]
  const { signal } = new AbortController()
  for (const config of [{}, { maxTime: 60_000 }, { readBody: true }, { signal }, { until: () => true }]) {
    for (const extra of extras) {
      const [busy, ok] = [503, 200].map((status) => Object.freeze({ status, ...extra }))
      const fetch = inTurn(
        () => busy,
        () => ok,
      )
      assert.equal(await retryFetch(url, null, { ...config, fetch, interval: 0 }), ok)
    }
  }
})

test('a made-up response that maxTime makes the last is whole', async () => {
  const pooled = Buffer.from('busy')
  const responses = [
    new NodeResponse('busy', { status: 503 }),
    new NodeResponse2('busy', { status: 503 }),
    new Response(ReadableStream.from([new Uint8Array(), pooled]), { status: 503 }),
  ]
  for (const response of responses) {
    const fetch = inTurn(() => response, hang)
    const { value } = await onFakeTime(() => retryFetch(url, null, { fetch, maxTime: 1000 }))
    assert.deepEqual([await value.text(), `${pooled}`], ['busy', 'busy'])
  }
})

test('a rejection is retried where there is no global Request', async (t) => {
  hideGlobal(t, 'Request')
  const fetch = inTurn(
    () => Promise.reject(new TypeError('Failed to fetch')),
    () => ({ status: 200 }),
  )
  assert.deepEqual(await retryFetch('/api', null, { fetch, interval: 0 }), { status: 200 })
})
