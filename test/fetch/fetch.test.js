import assert from 'node:assert/strict'
import { getEventListeners } from 'node:events'
import { Readable } from 'node:stream'
import { text } from 'node:stream/consumers'
import { test } from 'node:test'
import { retryFetch } from '../../src/fetch.ts'
import { assertFlat, withHeap } from '../support/heap.js'
import { answer, closed, endless, inChild, reset, serve, silence } from '../support/real.js'
import { fail, hang, onFakeTime, sleep } from '../support/time.js'

const quick = { interval: 0 }
const busy = answer(503, 'busy')
const ok = answer(200, 'ok')

/** A server that is always busy, and notes each request's body. */
async function serveBodies(t) {
  const bodies = []
  const server = await serve(t, async (request, response) => {
    bodies.push(await text(request))
    busy(request, response)
  })
  return { ...server, bodies }
}

test('retryFetch retries a reset, a hang and a status', async (t) => {
  const { url, requests } = await serve(t, reset, silence, busy, ok)
  const seen = []
  const onRetry = ({ error }) => seen.push([error.name, error.response?.status])
  const response = await retryFetch(url, undefined, {
    ...quick,
    retriesMax: 4,
    attemptTimeout: 1000,
    onRetry,
  })
  assert.equal(await response.text(), 'ok')
  assert.deepEqual(seen, [
    ['TypeError', undefined],
    ['TimeoutError', undefined],
    ['Error', 503],
  ])
  await closed(requests[1])
})

test('retryFetch rejects as fetch does when the network keeps failing', async (t) => {
  const { url, requests } = await serve(t, busy, reset)
  await assert.rejects(retryFetch(url, null, quick), { name: 'TypeError', message: 'fetch failed' })
  assert.equal(requests.length, 3)
})

test('the default waits are 250 ms and up, with equal jitter and a cap of a minute', async (t) => {
  t.mock.method(Math, 'random', () => 0)
  const starts = []
  const fetch = async () => fail(starts.push(performance.now()))
  await onFakeTime(() =>
    retryFetch('http://localhost/', null, { fetch, interval: undefined, factor: 100, retriesMax: 4 }),
  )
  assert.deepEqual(starts, [0, 125, 12_625, 42_625])
})

test('only the listed statuses are retried', async () => {
  const retried = async (config) => {
    const statuses = []
    for (let status = 200; status < 600; status++) {
      const fetch = async () => new Response(null, { status })
      const onRetry = () => statuses.push(status)
      const response = await retryFetch('http://localhost/', null, {
        ...quick,
        ...config,
        retriesMax: 2,
        fetch,
        onRetry,
      })
      assert.equal(response.status, status)
    }
    return statuses
  }
  assert.deepEqual(await retried(), [408, 429, 500, 502, 503, 504])
  assert.deepEqual(await retried({ statuses: [404] }), [404])
})

test('only the listed methods are retried, and any request with an Idempotency-Key', async (t) => {
  const { url, requests } = await serve(t, busy)
  const attempts = async (input, init, config) => {
    requests.length = 0
    assert.equal((await retryFetch(input, init, { ...quick, ...config })).status, 503)
    return requests.length
  }
  for (const method of ['get', 'HEAD', 'Options', 'put', 'DELETE'])
    assert.equal(await attempts(url, { method }), 3)
  for (const method of ['POST', 'PATCH']) assert.equal(await attempts(url, { method }), 1)
  assert.equal(await attempts(new Request(url, { method: 'POST', body: 'a' })), 1)
  assert.equal(await attempts(url, { method: 'POST' }, { methods: ['post'] }), 3)
  assert.equal(await attempts(url, {}, { methods: ['post'] }), 1)
  assert.equal(await attempts(url, { method: 'POST', headers: { 'idempotency-KEY': '1' } }), 3)
  assert.equal(await attempts(new Request(url, { method: 'POST', headers: [['Idempotency-Key', '1']] })), 3)
  assert.equal(await attempts(url, new Request(url, { method: 'POST' })), 1)
})

test('a bad URL, init or config fails at once, with no hook', async (t) => {
  const url = 'http://localhost/'
  const fetch = t.mock.fn()
  const used = new Request(url, { method: 'PUT', body: 'a' })
  await used.text()
  const inputs = [
    ['not a url'],
    [undefined],
    ['http://['],
    [url, { method: 'PUT', body: new ReadableStream() }],
    [used],
    [url, 5],
    [url, { body: 'on a GET' }],
    [url, { headers: { 'a b': 'c' } }],
    [url, { signal: {} }],
  ]
  for (const [input, init] of inputs)
    await assert.rejects(retryFetch(input, init, { fetch, fallback() {} }), TypeError)
  const options = [
    ['statuses', 503],
    ['statuses', ['503']],
    ['statuses', [5]],
    ['methods', 'GET'],
    ['methods', [1]],
    ['fetch', {}],
    ['readBody', 'yes'],
    ['isCb', true],
  ]
  for (const [name, value] of options) {
    await assert.rejects(
      retryFetch(url, null, { fetch, [name]: value }),
      new RegExp(`^TypeError: ${name} must be`),
    )
  }
  await assert.rejects(
    retryFetch(url, null, { fetch, retries: 1 }),
    /^TypeError: retries is not a known option/,
  )
  assert.equal(fetch.mock.callCount(), 0)
})

test('a URL that is not HTTP gets one attempt', async () => {
  await assert.rejects(retryFetch('localhost:3000/users', null, { onRetry: fail }), /fetch failed/)
  assert.equal(await (await retryFetch('data:,hello')).text(), 'hello')
})

test('a body is sent whole each time, as it was when the call began', async (t) => {
  const { url, bodies } = await serveBodies(t)
  const bytes = new TextEncoder().encode('-a=1')
  const { buffer } = new TextEncoder().encode('a=1')
  const params = new URLSearchParams('a=1')
  const form = new FormData()
  form.set('file', new Blob(['a=1']), 'name.txt')
  const calls = ['a=1', new Blob(['a=1']), bytes.subarray(1), buffer, params, form].map((body) =>
    retryFetch(url, { method: 'PUT', body }, quick),
  )
  bytes.fill(0)
  new Uint8Array(buffer).fill(0)
  params.set('a', '2')
  form.delete('file')
  await Promise.all(calls)
  assert.equal(bodies.filter((body) => body === 'a=1').length, 15)
  assert.equal(bodies.filter((body) => /name\.txt.*\r\na=1\r\n/s.test(body)).length, 3)
})

test('the URL and the headers are sent each time as they were when the call began', async (t) => {
  const { url, requests } = await serve(t, busy)
  const target = new URL('first', url)
  const [record, headers] = [{ page: '1' }, new Headers({ page: '1' })]
  const calls = [record, headers, headers.entries()].map((headers) => retryFetch(target, { headers }, quick))
  target.pathname = 'second'
  record.page = '2'
  headers.set('page', '2')
  await Promise.all(calls)
  assert.deepEqual(
    requests.map((request) => `${request.url} ${request.headers.page}`),
    Array(9).fill('/first 1'),
  )
})

test("a Request's body, headers and referrer are sent each time, and init overrides them", async (t) => {
  const { url, bodies, requests } = await serveBodies(t)
  const make = (body) =>
    new Request(url, { method: 'PUT', body, duplex: 'half', headers: { page: '1' }, referrer: `${url}from` })
  await retryFetch(make('text'), null, quick)
  await retryFetch(make(Readable.from(['str', 'eam'])), null, quick)
  await retryFetch(
    make('text'),
    { body: 'other', referrer: `${url}from`, referrerPolicy: 'unsafe-url' },
    quick,
  )
  assert.deepEqual(
    bodies,
    ['text', 'stream', 'other'].flatMap((body) => [body, body, body]),
  )
  for (const { headers } of requests) assert.deepEqual([headers.page, headers.referer], ['1', `${url}from`])
})

test("a Request's body that cannot be read is not retried", async () => {
  const body = new ReadableStream({ pull: fail })
  const request = new Request('http://localhost/', { method: 'PUT', body, duplex: 'half' })
  await assert.rejects(
    retryFetch(request, null, { onRetry: fail }),
    /^TypeError: the request body could not be read/,
  )
})

test('a stream as init.body gets one attempt', async (t) => {
  const { url, bodies } = await serveBodies(t)
  for (const input of [() => url, () => new Request(url)]) {
    for (const body of [new Blob(['once']).stream(), Readable.from(['on', 'ce'])]) {
      assert.equal((await retryFetch(input(), { method: 'PUT', body, duplex: 'half' }, quick)).status, 503)
    }
  }
  assert.deepEqual(bodies, Array(4).fill('once'))
})

test("a request that is sent only once gives up as 'unrepeatable', unless it would have given up anyway", async () => {
  const reasonFor = (url, init, config) =>
    retryFetch(url, init, {
      ...quick,
      retriesMax: 5,
      fetch: async () => new Response(null, { status: 503 }),
      fallback: ({ reason, currentRetry }) => [reason, currentRetry],
      ...config,
    })
  const url = 'http://localhost/'
  const post = { method: 'POST' }
  for (const once of [
    [url, post],
    [new Request(url, post)],
    [url, post, { fetch: fail }],
    [url, { method: 'PUT', body: new ReadableStream(), duplex: 'half' }],
    ['data:,hello'],
  ])
    assert.deepEqual(await reasonFor(...once), ['unrepeatable', 0])
  assert.deepEqual(await reasonFor(url), ['retriesMax', 4])
  assert.deepEqual(await reasonFor(url, null, { retriesMax: 1 }), ['retriesMax', 0])
  assert.deepEqual(await reasonFor(url, post, { retryIf: () => false }), ['retryable', 0])
})

test('config.fetch gets the URL and all of init', async (t) => {
  const fetch = t.mock.fn(async () => new Response('own'))
  const init = { headers: { page: '1' }, dispatcher: 'custom' }
  assert.equal(await (await retryFetch('http://localhost/a', Object.freeze(init), { fetch })).text(), 'own')
  const [url, { signal, ...rest }] = fetch.mock.calls[0].arguments
  assert.deepEqual([url, rest, signal.aborted], ['http://localhost/a', init, false])
})

test('giving up on a status resolves with the last response, unread, and releases the others', async (t) => {
  const { url, requests } = await serve(t, endless(503), endless(503), answer(503, 'last'))
  const onRetry = ({ currentRetry }) => currentRetry && closed(requests[0])
  const response = await retryFetch(url, null, { ...quick, onRetry })
  assert.deepEqual([response.status, await response.text()], [503, 'last'])
  await closed(requests[1])
})

test('a response is released before the wait', async (t) => {
  const { url, requests } = await serve(t, endless(503))
  const controller = new AbortController()
  const onRetry = () => void closed(requests[0]).then(() => controller.abort('released'))
  await assert.rejects(
    retryFetch(url, { signal: controller.signal }, { strategy: () => 1e7, onRetry }),
    /released/,
  )
})

test('when maxTime cuts a later attempt short, the last response is still whole', async (t) => {
  const { url, requests } = await serve(t, endless(503), busy, silence)
  const response = await retryFetch(url, null, { ...quick, maxTime: 1500 })
  assert.deepEqual([await response.text(), requests.length], ['busy', 3])
  await closed(requests[0])
})

test('hooks can read the response, and a fallback decides', async (t) => {
  const { url } = await serve(t, busy)
  const texts = []
  const onRetry = async ({ error }) => texts.push(await error.response.text())
  const fallback = ({ error }) => new Response(error.response.body, { status: 200 })
  const response = await retryFetch(url, null, { ...quick, onRetry, fallback })
  assert.deepEqual([texts, response.status, await response.text()], [['busy', 'busy'], 200, 'busy'])

  const rethrown = await retryFetch(url, null, {
    ...quick,
    fallback: ({ error }) => Promise.reject(error),
  }).catch((error) => error)
  assert.equal(await rethrown.response.text(), 'busy')
})

test('a body that the caller does not get is released, however the call ends', async (t) => {
  const endings = [
    [503, { fallback: () => 'cached' }],
    [503, { onRetry: fail }],
    [200, { onSuccess: fail }],
    [200, { until: () => false, fallback: () => 'cached' }],
  ]
  for (const [status, config] of endings) {
    const { url, requests } = await serve(t, endless(status))
    const outcome = await retryFetch(url, null, { ...quick, ...config }).catch((error) => error.message)
    assert.match(outcome, /cached|failed/)
    await Promise.all(requests.map(closed))
  }
})

test('a response that arrives after its attempt was abandoned is released', async (t) => {
  const cancel = t.mock.fn()
  const fetch = () => sleep(100, new Response(new ReadableStream({ cancel })))
  const { error } = await onFakeTime(() =>
    retryFetch('http://localhost/', null, { fetch, attemptTimeout: 10 }),
  )
  assert.deepEqual([error.name, cancel.mock.callCount()], ['TimeoutError', 3])
})

const places = {
  'init.signal': (url, signal, config) => retryFetch(url, { signal }, config),
  "a Request's signal": (url, signal, config) =>
    retryFetch(new Request(url, { signal }), { signal: new AbortController().signal }, config),
  'config.signal': (url, signal, config) => retryFetch(url, null, { ...config, signal }),
}

for (const [place, call] of Object.entries(places)) {
  test(`${place} cancels the call beforehand or in an attempt`, async (t) => {
    const controller = new AbortController()
    const { url, requests } = await serve(t, () => controller.abort('stop'))
    await assert.rejects(call(url, AbortSignal.abort('early')), /early/)
    await assert.rejects(call(url, controller.signal), /stop/)
    assert.equal(requests.length, 1)
    await closed(requests[0])
  })

  test(`${place} aborts the body after the call has resolved`, async (t) => {
    for (const status of [200, 503]) {
      const { url, requests } = await serve(t, endless(status))
      const controller = new AbortController()
      const reading = (await call(url, controller.signal, { retriesMax: 1 })).text()
      controller.abort()
      await assert.rejects(reading, { name: 'AbortError' })
      await closed(requests[0])
    }
  })
}

test('an abort during onSuccess reaches the body', async (t) => {
  const { url } = await serve(t, endless(200))
  const controller = new AbortController()
  const response = await retryFetch(
    url,
    { signal: controller.signal },
    { onSuccess: () => controller.abort() },
  )
  await assert.rejects(response.text(), { name: 'AbortError' })
})

test('no listener remains when there is no body to abort', async (t) => {
  const { url } = await serve(t, answer(204), reset)
  const { signal } = new AbortController()
  await retryFetch(url, { signal })
  await assert.rejects(retryFetch(url, { signal }, quick))
  assert.deepEqual(getEventListeners(signal, 'abort'), [])
})

test('no listener remains when fetch ignores an abort', async () => {
  const controller = new AbortController()
  const call = retryFetch('http://localhost/', { signal: controller.signal }, { fetch: hang })
  controller.abort('stop')
  await assert.rejects(call, /stop/)
  assert.deepEqual(getEventListeners(controller.signal, 'abort'), [])
})

const collecting = `
  import { getEventListeners } from 'node:events'
  import { retryFetch } from './src/fetch.ts'
  const collect = async () => {
    for (let round = 0; round < 5; round++) await new Promise((resolve) => setTimeout(resolve, 10, gc()))
  }
  const controller = new AbortController()
  const { signal } = controller`

test("garbage collection loses neither a Request's body nor its signal", async (t) => {
  const bodies = []
  const { url } = await serve(t, async (request, response) =>
    endless(bodies.push(await text(request)) < 3 ? 503 : 200)(request, response),
  )
  const output = await inChild(`${collecting}
    const send = () => retryFetch(new Request('${url}', { method: 'PUT', body: 'whole', signal }), null, { onRetry: collect })
    const { reading } = await send().then((response) => ({ reading: response.text() }))
    await collect()
    controller.abort()
    console.log(await reading.catch((error) => error.name))`)
  assert.deepEqual([output, bodies], ['AbortError', ['whole', 'whole', 'whole']])
})

test('garbage collection does not lose the signal of a retryFetch whose fetch is another', async (t) => {
  const { url } = await serve(t, endless(200))
  const output = await inChild(`${collecting}
    const send = () => retryFetch('${url}', { signal }, { fetch: retryFetch })
    const { reading } = await send().then((response) => ({ reading: response.text() }))
    await collect()
    controller.abort()
    console.log(await reading.catch((error) => error.name))`)
  assert.equal(output, 'AbortError')
})

test('memory stays flat over many requests on one long-lived signal', async (t) => {
  const { url } = await serve(t, ok)
  const output = await withHeap(`${collecting}
    const heapAfter = async (requests, fetch) => {
      for (let sent = 0; sent < requests; sent++) await (await retryFetch('${url}', { signal }, { fetch })).text()
      await collect()
      return heapUsed()
    }
    await heapAfter(300)
    const listeners = getEventListeners(signal, 'abort').length
    const local = async () => new Response('ok')
    const heap = []
    // Enough batches that the two one-off steps of Node 24, of 32 and 64 KB, are not the median.
    while (heap.length < 9) heap.push(await heapAfter(5000, local))
    console.log(JSON.stringify([listeners, heap]))`)
  const [listeners, heap] = JSON.parse(output)
  assert.equal(listeners, 0)
  assertFlat(t, heap)
})
