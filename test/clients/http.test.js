import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import { isTransient } from '../../src/transient.ts'
import { answer, closed, cut, freePort, reset, selfSigned, serve, serveOn, silence } from '../support/real.js'
import { httpClients } from './http-clients.js'
import { record } from './record.js'

const ok = answer(200, 'ok')
const s3Error = (code) => `<?xml version="1.0"?><Error><Code>${code}</Code></Error>`

for (const [name, get] of Object.entries(httpClients)) {
  const call = (url, { timeout, ...config } = {}) =>
    record(({ signal }) => get(url, { signal, timeout }), config)

  describe(name, () => {
    test('a refused connection is retried', async (t) => {
      const port = await freePort()
      const { value, retries } = await call(`http://127.0.0.1:${port}/`, {
        onRetry: () => serveOn(t, { port }, [ok]),
      })
      assert.deepEqual([value, retries.length], ['ok', 1])
    })

    const troubles = {
      'a reset': reset,
      'a connection closed without a word': (request) => request.socket.end(),
      'a body that is cut': cut,
      'a 503': answer(503),
    }
    for (const [trouble, handler] of Object.entries(troubles)) {
      test(`${trouble} is retried`, async (t) => {
        const { url, requests } = await serve(t, handler, ok)
        const { value, retries } = await call(url)
        assert.deepEqual([value, retries.length, requests.length], ['ok', 1, 2])
      })
    }

    for (const limit of ['attemptTimeout', 'timeout']) {
      test(`a hang is closed and retried, under ${limit === 'timeout' ? "the client's own timeout" : limit}`, async (t) => {
        const { url, requests } = await serve(t, silence, ok)
        const { value, retries } = await call(url, { [limit]: 1500 })
        assert.deepEqual([value, retries.length], ['ok', 1])
        assert.equal(retries[0].error.code === 'ERR_ATTEMPT_TIMEOUT', limit === 'attemptTimeout')
        await closed(requests[0])
      })
    }

    test('a 429 is retried after the wait that it asks for', async (t) => {
      const { url } = await serve(t, answer(429, '', { 'Retry-After': '1' }), ok)
      const { value, retries } = await call(url)
      assert.deepEqual([value, retries.map(({ delay }) => delay)], ['ok', [1000]])
    })

    test('a 404 is not retried', async (t) => {
      const { url, requests } = await serve(t, answer(404), ok)
      const { error, retries } = await call(url)
      assert.deepEqual([error instanceof Error, retries, requests.length], [true, [], 1])
    })

    test('nor is a self-signed certificate', async (t) => {
      const { url } = await serveOn(t, await selfSigned(t), [ok])
      const { error, retries } = await call(url)
      assert.match((error.cause?.cause ?? error.cause ?? error).code, /SELF_SIGNED/)
      assert.deepEqual(retries, [])
    })

    test("nor is a cancel, by the call's signal or the client's, and the server sees it", async (t) => {
      let controller
      const { url, requests } = await serve(t, () => controller.abort())
      for (const start of [
        (signal) => call(url, { signal }),
        (signal) => record(() => get(url, { signal })),
      ]) {
        controller = new AbortController()
        const { error, retries } = await start(controller.signal)
        assert.deepEqual([error instanceof Error, isTransient(error), retries], [true, false, []])
        await closed(requests.at(-1))
      }
      assert.equal(requests.length, 2)
    })
  })
}

test("AWS's throttling is retried though it is a 400, and another 400 is not", async (t) => {
  const { url } = await serve(
    t,
    answer(400, s3Error('ThrottlingException')),
    answer(400, s3Error('InvalidArgument')),
  )
  const { error, retries } = await record(({ signal }) => httpClients['@aws-sdk/client-s3'](url, { signal }))
  assert.deepEqual(
    [retries.map(({ error }) => error.name), error.name],
    [['ThrottlingException'], 'InvalidArgument'],
  )
})
