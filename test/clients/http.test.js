import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import { isTransient, retryAfterMs, statusOf } from '../../src/transient.ts'
import {
  answer,
  closed,
  cut,
  freePort,
  json,
  reset,
  selfSigned,
  serve,
  serveOn,
  silence,
} from '../support/real.js'
import { httpClients } from './http-clients.js'
import { errorOf, record } from './record.js'

const apiError = (status, headers, fields) =>
  json(status, { error: { message: 'trouble', ...fields } }, headers)
const s3Error = (code) => `<?xml version="1.0"?><Error><Code>${code}</Code></Error>`

const usual = {
  ok: answer(200, 'ok'),
  failing: (status, headers) => answer(status, '', headers),
  takesSignal: true,
  ownResends: 0,
}
const stripe = { ok: json(200, { name: 'ok' }), failing: apiError, takesSignal: false }
const differences = {
  ai: { ok: json(200, { choices: [{ index: 0, message: { content: 'ok' } }] }), failing: apiError },
  // It sends a request once more if the connection closes before any answer, even with its retries off.
  stripe: { ...stripe, ownResends: 1 },
  'stripe on fetch': stripe,
}
const traitsOf = (name) => ({ ...usual, ...differences[name] })

for (const [name, get] of Object.entries(httpClients)) {
  const { ok, failing, takesSignal, ownResends } = traitsOf(name)
  const withSignal = { skip: !takesSignal && 'the client takes no signal' }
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

    const pastResends = (handler) => Array(1 + ownResends).fill(handler)
    const troubles = {
      'a reset': pastResends(reset),
      'a connection closed without a word': pastResends((request) => request.socket.end()),
      'a body that is cut': [cut],
      'a 503': [failing(503)],
    }
    for (const [trouble, handlers] of Object.entries(troubles)) {
      test(`${trouble} is retried`, async (t) => {
        const { url, requests } = await serve(t, ...handlers, ok)
        const { value, retries } = await call(url)
        assert.deepEqual([value, retries.length, requests.length], ['ok', 1, handlers.length + 1])
      })
    }

    for (const limit of ['attemptTimeout', 'timeout']) {
      test(
        `a hang is closed and retried, under ${limit === 'timeout' ? "the client's own timeout" : limit}`,
        limit === 'timeout' ? {} : withSignal,
        async (t) => {
          const { url, requests } = await serve(t, silence, ok)
          const { value, retries } = await call(url, { [limit]: 1500 })
          assert.deepEqual([value, retries.length], ['ok', 1])
          assert.equal(retries[0].error.code === 'ERR_ATTEMPT_TIMEOUT', limit === 'attemptTimeout')
          await closed(requests[0])
        },
      )
    }

    test('a 429 is retried after the wait that it asks for', async (t) => {
      const { url } = await serve(t, failing(429, { 'Retry-After': '1' }), ok)
      const { value, retries } = await call(url)
      assert.deepEqual([value, retries.map(({ delay }) => delay)], ['ok', [1000]])
    })

    test('a 404 is not retried', async (t) => {
      const { url, requests } = await serve(t, failing(404), ok)
      const { error, retries } = await call(url)
      assert.deepEqual([error instanceof Error, retries, requests.length], [true, [], 1])
    })

    test('statusOf gives the status of its error, and none for a network failure', async (t) => {
      const statuses = [400, 401, 403, 404, 429, 500, 503]
      const { url } = await serve(t, ...statuses.map((status) => failing(status)), reset)
      for (const status of [...statuses, undefined])
        assert.equal(await get(url, {}).then(assert.fail, statusOf), status)
    })

    test('a self-signed certificate is not retried', async (t) => {
      const { url } = await serveOn(t, await selfSigned(), [ok])
      const { error, retries } = await call(url)
      const inner = error.detail ?? error
      assert.match((inner.cause?.cause ?? inner.cause ?? inner).code, /SELF_SIGNED/)
      assert.deepEqual(retries, [])
    })

    test(
      "a cancel by the call's signal or the client's is not retried, and the server sees it",
      withSignal,
      async (t) => {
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
      },
    )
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

for (const name of ['stripe', 'stripe on fetch']) {
  test(`${name}: Stripe-Should-Retry overrules the status, both ways`, async (t) => {
    const { url } = await serve(
      t,
      apiError(400, { 'Stripe-Should-Retry': 'true' }),
      apiError(500, { 'Stripe-Should-Retry': 'false' }),
    )
    const { error, retries } = await record(() => httpClients[name](url, {}))
    assert.deepEqual([retries.map(({ error }) => error.statusCode), error.statusCode], [[400], 500])
  })
}

for (const name of ['openai', 'ai']) {
  test(`${name}: OpenAI's 429 is retried for a rate limit, and not for a spent quota`, async (t) => {
    const { url } = await serve(
      t,
      apiError(429, {}, { type: 'requests', code: 'rate_limit_exceeded' }),
      apiError(429, {}, { type: 'insufficient_quota', code: 'insufficient_quota' }),
    )
    const { error, retries } = await record(({ signal }) => httpClients[name](url, { signal }))
    const codeOf = (error) => (error.data?.error ?? error).code
    assert.deepEqual(
      [retries.map(({ error }) => codeOf(error)), codeOf(error)],
      [['rate_limit_exceeded'], 'insufficient_quota'],
    )
  })
}

test('of a Retry-After that is sent twice, fetch passes both on, and axios, got and S3 the first', async (t) => {
  const { url } = await serve(t, answer(503, '', { 'Retry-After': [2, 7] }))
  const waits = []
  for (const name of ['fetch', 'axios', 'got', '@aws-sdk/client-s3'])
    waits.push(retryAfterMs(await errorOf(httpClients[name](url, {}))))
  assert.deepEqual(waits, [7000, 2000, 2000, 2000])
})

test('AbortSignal.timeout is a cancellation to axios, and a timeout to openai', async (t) => {
  const { url } = await serve(t, silence)
  const isRetried = async (get) => isTransient(await errorOf(get(url, { signal: AbortSignal.timeout(100) })))
  assert.deepEqual([await isRetried(httpClients.axios), await isRetried(httpClients.openai)], [false, true])
})
