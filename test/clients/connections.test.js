// The manual's stayConnected, on ws and on mqtt with a real broker.
import assert from 'node:assert/strict'
import { once } from 'node:events'
import { test } from 'node:test'
import mqtt from 'mqtt'
import { WebSocket, WebSocketServer } from 'ws'
import { paste, runRecipe } from '../manual/examples/run.js'
import { eventually, gaps, times, watchedController } from '../manual/trouble.js'
import { answer, serve, silence } from '../support/real.js'
import { sleep } from '../support/time.js'
import { startMosquitto } from './servers.js'

async function serveWebSockets(t, onConnection) {
  const server = new WebSocketServer({ host: '127.0.0.1', port: 0 }).on('connection', onConnection)
  await once(server, 'listening')
  t.after(() => server.close())
  return { url: `ws://127.0.0.1:${server.address().port}`, open: server.clients }
}

const runExample = (url, shutdown, { Client = WebSocket, handle = () => {}, warn, ...constants } = {}) =>
  runRecipe('new WebSocket', {
    stayConnected: paste('stayConnected', constants, warn),
    WebSocket: Client,
    url,
    handle,
    shutdown,
  })

test('the example keeps 30 WebSockets up through each kind of end, and closes them in good order', async (t) => {
  const shutdown = watchedController(t)
  const ends = [
    (socket) => socket.close(1012),
    (socket) => socket.terminate(),
    (socket) => socket._socket.write('no frame'),
  ]
  const codes = []
  let accepted = 0
  const { url, open } = await serveWebSockets(t, (socket) => {
    socket.on('error', () => {})
    if (++accepted <= 30) return ends[accepted % 3](socket)
    socket.on('close', (code) => codes.push(code)).send('message')
  })
  const [handle, warn] = [t.mock.fn(), t.mock.fn()]
  const calls = times(30, () => runExample(url, shutdown, { handle, warn }))
  await eventually(() => handle.mock.callCount() === 30)
  shutdown.abort()
  assert.deepEqual(
    [await Promise.all(calls), accepted, warn.mock.callCount()],
    [Array(30).fill(undefined), 60, 30],
  )
  await eventually(() => open.size === 0)
  // 1005 stands for a close frame without a code, and 1006 for a connection that was dropped.
  assert.deepEqual(codes, Array(30).fill(1005))
})

test('the example outlasts a refused and a silent handshake, and a shutdown ends one', async (t) => {
  const shutdown = watchedController(t)
  const { url, requests } = await serve(t, answer(503), silence)
  const logged = []
  const call = runExample(url, shutdown, {
    CONNECT_MS: 1000,
    warn: (_name, text) => logged.push(text),
  })
  await eventually(() => requests.length === 3)
  shutdown.abort()
  assert.deepEqual([await call, logged], [undefined, ['HTTP status 503', 'connect has taken too long']])
  await eventually(() => requests.every(({ socket }) => socket.destroyed))
})

test('the example waits as long as a refused handshake says, and closes that', async (t) => {
  const shutdown = watchedController(t)
  const starts = []
  const { url, requests } = await serve(t, (_request, response) => {
    starts.push(performance.now())
    response.writeHead(429, { 'Retry-After': starts.length === 1 ? 1 : 3600 }).write('a body that stalls')
  })
  const warn = t.mock.fn()
  const call = runExample(url, shutdown, { warn })
  await eventually(() => warn.mock.callCount() >= 2 && requests.every(({ socket }) => socket.destroyed))
  shutdown.abort()
  assert.deepEqual([await call, requests.length, gaps(starts)[0] >= 1000], [undefined, 2, true])
})

test('the example still sends what is queued at a shutdown', async (t) => {
  const shutdown = watchedController(t)
  let received = 0
  const { url, open } = await serveWebSockets(t, (socket) =>
    socket.on('message', () => received++).send('begin'),
  )
  class Answering extends WebSocket {
    constructor(url) {
      super(url).on('message', () => {
        for (let n = 0; n < 200; n++) this.send(Buffer.alloc(100_000))
        setImmediate(() => shutdown.abort())
      })
    }
  }
  await runExample(url, shutdown, { Client: Answering })
  await eventually(() => open.size === 0)
  assert.equal(received, 200)
})

test('a WebSocket whose closed is rejected is closed, even if connect ignores its signal', async (t) => {
  const shutdown = watchedController(t)
  let accepted = 0
  const { url, open } = await serveWebSockets(t, () => accepted++)
  const call = paste('stayConnected')(async () => {
    const socket = new WebSocket(url)
    await once(socket, 'open')
    const closed = accepted < 4 ? Promise.reject(new Error('no heartbeat')) : once(socket, 'close')
    return { closed, close: () => socket.close() }
  }, shutdown.signal)
  await eventually(() => accepted === 4 && open.size === 1)
  shutdown.abort()
  await call
  await eventually(() => open.size === 0)
})

for (const [name, options] of Object.entries({
  'its reconnecting off': { reconnectPeriod: 0 },
  'its defaults': {},
})) {
  test(`mqtt with ${name} handles each message once after three restarts, and no socket outlives the shutdown`, async (t) => {
    const { url, crash } = await startMosquitto(t)
    const shutdown = watchedController(t)
    const [clients, handled] = [[], []]
    let subscriptions = 0
    const call = paste('stayConnected')(async (signal) => {
      const client = mqtt.connect(url, options).on('message', (_topic, text) => handled.push(Number(text)))
      clients.push(client.on('error', () => {}))
      signal.addEventListener('abort', () => client.end(true))
      const closed = once(client, 'close')
      await Promise.race([closed, once(client, 'connect')])
      await client.subscribeAsync('jobs', { qos: 1 })
      subscriptions++
      return { closed, close: () => client.endAsync() }
    }, shutdown.signal)
    for (const expected of [1, 2, 3, 4]) {
      await eventually(() => subscriptions === expected)
      if (expected < 4) await crash()
    }
    // An old client would be back within a second.
    await sleep(1500)
    const publisher = await mqtt.connectAsync(url)
    for (let n = 0; n < 10; n++) await publisher.publishAsync('jobs', `${n}`, { qos: 1 })
    await publisher.endAsync()
    await eventually(() => handled.includes(9))
    shutdown.abort()
    await call
    assert.deepEqual(
      handled,
      times(10, (n) => n),
    )
    await eventually(() => clients.every(({ stream }) => stream.destroyed))
  })
}
