import assert from 'node:assert/strict'
import { once } from 'node:events'
import { connect, createServer } from 'node:net'
import { test } from 'node:test'
import { promisify } from 'node:util'
import grpc from '@grpc/grpc-js'
import { freePort, selfSigned } from '../support/real.js'
import { record } from './record.js'

const { status } = grpc
const path = '/test.Service/Get'
const encode = (text) => Buffer.from(text)
const ok = (_call, done) => done(null, 'ok')
const silence = () => {}
const failing = (code, pushback) => (_call, done) => {
  const metadata = new grpc.Metadata()
  if (pushback) metadata.set('grpc-retry-pushback-ms', pushback)
  done({ code, details: 'trouble', metadata })
}

/** Call n goes to handler n, and the last handler takes the rest. */
async function serve(t, handlers, { port = 0, credentials = grpc.ServerCredentials.createInsecure() } = {}) {
  const calls = []
  const server = new grpc.Server()
  const handle = (call, done) => handlers[Math.min(calls.push(call), handlers.length) - 1](call, done)
  server.register(path, handle, encode, String, 'unary')
  t.after(() => server.forceShutdown())
  return { calls, port: await promisify(server.bindAsync.bind(server))(`127.0.0.1:${port}`, credentials) }
}

/** Gives `({ signal, timeout }) => Promise<string>`. */
function clientFor(t, port, credentials = grpc.credentials.createInsecure(), options = {}) {
  const client = new grpc.Client(`127.0.0.1:${port}`, credentials, {
    ...options,
    'grpc.enable_retries': 0,
    'grpc.enable_http_proxy': 0,
    'grpc.initial_reconnect_backoff_ms': 20,
    'grpc.max_receive_message_length': 100,
    'grpc.ssl_target_name_override': 'localhost',
  })
  t.after(() => client.close())
  return ({ signal, timeout = Infinity }) =>
    new Promise((resolve, reject) => {
      const done = (error, value) => (error ? reject(error) : resolve(value))
      const call = client.makeUnaryRequest(
        path,
        encode,
        String,
        'request',
        { deadline: Date.now() + timeout },
        done,
      )
      signal.addEventListener('abort', () => call.cancel())
    })
}

const cancelled = (call) => call.cancelled || once(call, 'cancelled')
const codesOf = (retries) => retries.map(({ error }) => error.code)

test('a refused connection is retried', async (t) => {
  const port = await freePort()
  const onRetry = ({ currentRetry }) => currentRetry || serve(t, [ok], { port })
  const { value, retries } = await record(clientFor(t, port), { retriesMax: 12, onRetry })
  assert.equal(value, 'ok')
  assert.match(retries[0].error.details, /ECONNREFUSED/)
})

test('a reset is retried', async (t) => {
  const sockets = []
  const { port, calls } = await serve(t, [() => sockets[0].resetAndDestroy(), ok])
  const relay = createServer((socket) => {
    const upstream = connect(port, '127.0.0.1')
    sockets.push(socket.on('error', silence), upstream.on('error', silence))
    socket.pipe(upstream).pipe(socket)
  })
  await once(relay.listen(0, '127.0.0.1'), 'listening')
  t.after(() => {
    relay.close()
    for (const socket of sockets) socket.destroy()
  })
  const { value, retries } = await record(clientFor(t, relay.address().port), { retriesMax: 12 })
  assert.deepEqual([value, retries[0].error.code, calls.length], ['ok', status.UNAVAILABLE, 2])
})

test('a hang is cancelled and retried, under attemptTimeout or a deadline', async (t) => {
  const { port, calls } = await serve(t, [silence, ok, silence, ok])
  const get = clientFor(t, port)
  const first = await record(get, { attemptTimeout: 1500 })
  const second = await record(({ signal }) => get({ signal, timeout: 1500 }))
  assert.deepEqual([first.value, codesOf(first.retries)], ['ok', ['ERR_ATTEMPT_TIMEOUT']])
  assert.deepEqual([second.value, codesOf(second.retries)], ['ok', [status.DEADLINE_EXCEEDED]])
  await Promise.all([calls[0], calls[2]].map(cancelled))
})

test('UNAVAILABLE, ABORTED and RESOURCE_EXHAUSTED are retried, after any pushback', async (t) => {
  const handlers = [
    failing(status.UNAVAILABLE),
    failing(status.ABORTED),
    failing(status.RESOURCE_EXHAUSTED, '300'),
    ok,
  ]
  const { value, retries } = await record(clientFor(t, (await serve(t, handlers)).port), { retriesMax: 4 })
  assert.deepEqual([value, retries.map(({ delay }) => delay)], ['ok', [5, 10, 300]])
})

test('NOT_FOUND, a negative pushback and an oversized message are not retried', async (t) => {
  const cases = [
    [failing(status.NOT_FOUND), status.NOT_FOUND],
    [failing(status.UNAVAILABLE, '-1'), status.UNAVAILABLE],
    [(_call, done) => done(null, 'x'.repeat(200)), status.RESOURCE_EXHAUSTED],
  ]
  for (const [handler, code] of cases) {
    const { error, retries } = await record(clientFor(t, (await serve(t, [handler])).port))
    assert.deepEqual([error.code, retries], [code, []])
  }
})

test('a self-signed certificate is not retried', async (t) => {
  const { key, cert } = await selfSigned()
  const credentials = grpc.ServerCredentials.createSsl(null, [{ private_key: key, cert_chain: cert }])
  const { port } = await serve(t, [ok], { credentials })
  const { error, retries } = await record(clientFor(t, port, grpc.credentials.createSsl()))
  assert.match(error.details, /self.signed/)
  assert.deepEqual(retries, [])

  const balancing = { 'grpc.service_config': JSON.stringify({ loadBalancingConfig: [{ round_robin: {} }] }) }
  const balanced = await record(clientFor(t, port, grpc.credentials.createSsl(), balancing))
  assert.match(balanced.error.details, /^round_robin: .*self.signed/)
  assert.deepEqual(balanced.retries, [])
})

test('a cancel is not retried, and the server sees it', async (t) => {
  const controller = new AbortController()
  const { port, calls } = await serve(t, [() => controller.abort()])
  const get = clientFor(t, port)
  const { error, retries } = await record(() => get(controller))
  assert.deepEqual([error.code, retries], [status.CANCELLED, []])
  await cancelled(calls[0])
})
