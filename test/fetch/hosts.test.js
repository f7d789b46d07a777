// Where the globals are not Node's own.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import { AbortController } from 'abort-controller'
import polyfill from 'whatwg-fetch'
import { retryFetch } from '../../src/fetch.ts'
import { answer, endless, hideGlobal, inChild, serve } from '../support/real.js'
import { fail, hang, onFakeTime } from '../support/time.js'

const quick = { interval: 0 }

test('a global fetch that calls retryFetch fails at once, and says what to pass', async (t) => {
  const onRetry = t.mock.fn()
  const wrappers = [
    (input, init) => retryFetch(input, init, { onRetry }),
    (input) => retryFetch(input, { signal: AbortSignal.timeout(60_000) }, { onRetry }),
    async (input, init) => retryFetch(await input, init, { onRetry }),
  ]
  for (const wrapper of wrappers) {
    const { mock } = t.mock.method(globalThis, 'fetch', wrapper)
    await assert.rejects(
      fetch('http://localhost/'),
      /^TypeError: .* pass the original fetch as config\.fetch/,
    )
    mock.restore()
  }
  assert.equal(onRetry.mock.callCount(), 0)
})

test('a global fetch may call retryFetch with the original as config.fetch, and a fetch may use retryFetch for a request of its own', async (t) => {
  const { url } = await serve(t, answer(503), answer(200, 'token'), answer(503), answer(200, 'ok'))
  const original = fetch
  t.mock.method(globalThis, 'fetch', (input, init) => retryFetch(input, init, { ...quick, fetch: original }))
  const withToken = async (input, init) => {
    await (await retryFetch(url, init)).text()
    return fetch(input, init)
  }
  assert.equal(await (await retryFetch(url, null, { fetch: withToken })).text(), 'ok')
})

for (const name of ['FinalizationRegistry', 'WeakRef']) {
  test(`without ${name}, retryFetch loads, and a signal still aborts the body`, async (t) => {
    const { url } = await serve(t, answer(503), endless(200))
    // Node's own fetch needs both.
    const output = await inChild(`
      import fetch from 'node-fetch'
      import 'node:stream/web'
      const controller = new AbortController()
      globalThis.Request
      delete globalThis.${name}
      const { retryFetch } = await import('./src/fetch.ts')
      const reading = (await retryFetch('${url}', { signal: controller.signal }, { fetch, interval: 0 })).text()
      controller.abort()
      console.log(await reading.catch((error) => error.name))`)
    assert.equal(output, 'AbortError')
  })
}

/** Puts React Native's globals in place. XMLHttpRequest notes each body, and gives `statuses` in turn, 0 for a failure. */
function asReactNative(t, statuses) {
  const sent = []
  class XMLHttpRequest {
    open() {}
    setRequestHeader() {}
    getAllResponseHeaders = () => 'Retry-After: 0'
    abort = () => sent.push('aborted')
    send(body) {
      sent.push(body)
      Object.assign(this, { status: statuses.shift(), responseText: 'text' })
      if (this.status) this.onload()
      else if (this.status === 0) this.onerror()
    }
  }
  const { fetch, Headers, Request, Response } = polyfill
  const globals = {
    fetch,
    Headers,
    Request,
    Response,
    AbortController,
    XMLHttpRequest,
    FormData: class {
      append() {}
    },
    URL: class {},
    ReadableStream: undefined,
    FinalizationRegistry: undefined,
  }
  for (const [name, value] of Object.entries(globals)) hideGlobal(t, name, value)
  return sent
}

test("React Native's polyfills: a body is sent each time", async (t) => {
  const statuses = []
  const sent = asReactNative(t, statuses)
  const { signal } = new AbortController()
  const config = { ...quick, attemptTimeout: 60_000, maxTime: 60_000 }
  for (const body of ['hello', new FormData()]) {
    const init = { method: 'PUT', body, headers: { page: '1' }, signal }
    for (const readBody of [false, true]) {
      for (const args of [
        ['https://localhost/', init],
        [new Request('https://localhost/', init), null],
      ]) {
        statuses.push(0, 503, 200)
        assert.equal(await (await retryFetch(...args, { ...config, readBody })).text(), 'text')
        assert.deepEqual(sent.splice(0), [body, body, body])
      }
    }
  }
})

test("React Native's polyfills: an abort or a timeout ends the request", async (t) => {
  const sent = asReactNative(t, [])
  const controller = new AbortController()
  const call = retryFetch(new Request('https://localhost/'), { signal: controller.signal })
  controller.abort()
  await assert.rejects(call, { name: 'AbortError' })
  await assert.rejects(retryFetch('https://localhost/', null, { maxTime: 1 }), { code: 'ERR_MAX_TIME' })
  assert.deepEqual(sent, [null, 'aborted', null, 'aborted'])
})

test('a fetch may follow redirects by calling retryFetch again', async (t) => {
  const original = fetch
  const following = (config) => async (input, init) => {
    const response = await original(input, { ...init, redirect: 'manual' })
    const location = response.headers.get('location')
    return location ? retryFetch(new URL(location, input), init, config()) : response
  }
  const own = following(() => ({ fetch: own }))
  t.mock.method(
    globalThis,
    'fetch',
    following(() => ({})),
  )
  const hops = (count, path) =>
    Array.from({ length: count }, (_, n) => answer(302, '', { Location: path(n) }))
  for (const [config, redirects] of [
    [{ fetch: own }, hops(30, () => '/')],
    [{}, hops(30, (n) => `/${n}`)],
    [{}, hops(20, () => '/')],
  ]) {
    const { url } = await serve(t, ...redirects, answer(200, 'ok'))
    assert.equal(await (await retryFetch(url, null, config)).text(), 'ok')
  }
})

// These only take the paths for Bun and Deno. test/runtimes/serving.js shows on the real ones why they are needed.
for (const runtime of ['Bun', 'Deno']) {
  test(`on ${runtime}, an encoded response stays the original, and any other is made anew`, async (t) => {
    globalThis[runtime] = {}
    t.after(() => delete globalThis[runtime])
    for (const config of [{ readBody: true }, { maxTime: 60_000 }]) {
      for (const headers of [{ 'Content-Encoding': 'gzip' }, {}]) {
        const original = new Response('busy', { status: 503, headers })
        const replies = [original]
        const fetch = () => replies.shift() ?? hang()
        const { value } = await onFakeTime(() =>
          retryFetch('http://localhost/', null, { ...config, fetch, retriesMax: config.readBody ? 1 : 2 }),
        )
        assert.deepEqual([value === original, await value.text()], ['Content-Encoding' in headers, 'busy'])
      }
    }
  })
}

test('a getter of init that throws fails the call only if fetch would read it', async () => {
  const throwing = (name) => Object.defineProperty({ method: 'PUT' }, name, { get: fail, enumerable: true })
  const fetch = async (_url, { method }) => new Response(method)
  const send = (name) => retryFetch('http://localhost/', throwing(name), { fetch })
  assert.equal(await (await send('isReloadNavigation')).text(), 'PUT')
  await assert.rejects(send('headers'), /failed/)
})
