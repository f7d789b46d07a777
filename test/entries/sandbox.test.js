// Without the globals that the Node sandbox of Jest 26 lacks.
import assert from 'node:assert/strict'
import { Readable } from 'node:stream'
import { text } from 'node:stream/consumers'
import { afterEach, beforeEach, describe, test } from 'node:test'
import { AbortController } from 'abort-controller'
import nodeFetch3 from 'node-fetch'
import nodeFetch2 from 'node-fetch2'
import { retryFetch } from '../../src/fetch.ts'
import retry from '../../src/index.ts'
import { retrySync } from '../../src/sync.ts'
import { retryTransient } from '../../src/transient.ts'
import { withRetry } from '../../src/wrap.ts'
import { answer, closed, endless, hideGlobal, serve, silence } from '../support/real.js'
import { fail, flaky, hang, sleep } from '../support/time.js'

const MISSING = [
  'performance',
  'AbortController',
  'AbortSignal',
  'EventTarget',
  'fetch',
  'Headers',
  'Request',
  'Response',
  'FormData',
  'Blob',
  'ReadableStream',
]
const originals = Object.fromEntries(MISSING.map((name) => [name, globalThis[name]]))
beforeEach(() => {
  for (const name of MISSING) delete globalThis[name]
})
afterEach(() => Object.assign(globalThis, originals))

const entries = {
  retry: (fn, config) => retry(fn, config),
  'retry with an args function': (fn, config) => retry(fn, () => [], config),
  withRetry: (fn, config) => withRetry(fn, config)(),
  retrySync: (fn, config) => retrySync(fn, config),
  'retrySync with an args function': (fn, config) => retrySync(fn, () => [], config),
  retryTransient: (fn, config) => retryTransient(fn, { ...config, retryIf: () => true }),
  retryFetch: (fn, config) => retryFetch('http://localhost/', null, { ...config, fetch: fn }),
}

for (const [name, entry] of Object.entries(entries)) {
  test(`without performance, ${name} keeps to maxTime by Date`, async (t) => {
    let time = 1e12
    t.mock.method(Date, 'now', () => time)
    function slow() {
      time += 40_000
      fail()
    }
    const fallback = ({ reason, duration }) => [reason, duration]
    const config = { interval: 0, retriesMax: 9, maxTime: 100_000, fallback }
    assert.deepEqual(await entry(slow, config), ['maxTime', 120_000])
    assert.equal(await entry(flaky(1), config), 'ok')
  })
}

test('without AbortController, an attempt has no signal, and is still cut short', async () => {
  const signals = []
  const call = retryTransient(({ signal }) => hang(signals.push(signal)), { interval: 0, attemptTimeout: 1 })
  await assert.rejects(call, { code: 'ERR_ATTEMPT_TIMEOUT' })
  assert.deepEqual(signals, [undefined, undefined, undefined])
})

test('without a global fetch, each attempt of retryFetch fails, and fallback still runs', async () => {
  const fallback = ({ errors }) => errors.map(String)
  assert.deepEqual(
    await retryFetch('http://localhost/', null, { interval: 0, fallback }),
    Array(3).fill('TypeError: fetch is not a function'),
  )
})

test('without Headers, retryFetch finds an Idempotency-Key in each form of headers', async (t) => {
  const key = { 'Idempotency-Key': 'a' }
  for (const [headers, calls] of [
    [key, 3],
    [Object.entries(key), 3],
    [new nodeFetch2.Headers(key), 3],
    [{ 'Idempotency-Key': undefined }, 1],
    [{}, 1],
  ]) {
    const fetch = t.mock.fn(async () => ({ status: 503 }))
    await retryFetch('http://localhost/', { method: 'POST', headers }, { fetch, interval: 0 })
    assert.equal(fetch.mock.callCount(), calls)
  }
})

test('without URL, FormData and ReadableStream, a form is sent and a failure reaches the hooks', async (t) => {
  hideGlobal(t, 'URL')
  globalThis.Request = nodeFetch2.Request
  const form = new URLSearchParams('a=1')
  hideGlobal(t, 'URLSearchParams')
  const fetch = (_url, { body }) => Promise.reject(new TypeError(`${body}`))
  const fallback = ({ reason, error }) => `${reason}: ${error.message}`
  const send = (body) => retryFetch('http://localhost/', { method: 'POST', body }, { fetch, fallback })
  assert.equal(await send(form), 'unrepeatable: a=1')
  assert.match(await send(Readable.from([])), /^unrepeatable/)
})

test("without AbortController, a request's signal keeps its first reason when a late response is released", async () => {
  const late = Readable.from([])
  const events = []
  let given
  const fetch = (_url, { signal }) => {
    given = signal
    signal.addEventListener('abort', ({ type, target }) => events.push([type, target === signal]))
    return sleep(20, { status: 200, body: late })
  }
  const error = await retryFetch('http://localhost/', null, { fetch, maxTime: 1 }).catch((error) => error)
  await sleep(40)
  assert.deepEqual([error.code, given.reason === error, events], ['ERR_MAX_TIME', true, [['abort', true]]])
})

for (const [name, fetch] of Object.entries({ 'node-fetch 2': nodeFetch2, 'node-fetch 3': nodeFetch3 })) {
  describe(`without AbortController, on ${name}`, () => {
    test('retryFetch closes a failed response and one that times out, and sends each attempt whole', async (t) => {
      const echo = async (request, response) => response.end(`${request.headers.page} ${await text(request)}`)
      const { url, requests } = await serve(t, endless(503), silence, echo)
      const init = { method: 'PUT', body: 'hello', headers: [['page', '1']] }
      const response = await retryFetch(url, init, { fetch, interval: 0, attemptTimeout: 1000 })
      assert.equal(await response.text(), '1 hello')
      await Promise.all(requests.slice(0, 2).map(closed))
    })

    test("either of a polyfill's two signals cancels retryFetch, and closes the request", async (t) => {
      for (const aborted of [0, 1]) {
        const controllers = [new AbortController(), new AbortController()]
        const { url, requests } = await serve(t, answer(503), () => controllers[aborted].abort())
        const [init, config] = controllers.map(({ signal }) => ({ signal }))
        await assert.rejects(retryFetch(url, init, { ...config, fetch, interval: 0 }), { name: 'AbortError' })
        await closed(requests[1])
      }
    })
  })
}
