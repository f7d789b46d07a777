// The manual's reconnect and its examples, on ws and on node-redis.
import assert from 'node:assert/strict'
import { once, setMaxListeners } from 'node:events'
import { describe, test } from 'node:test'
import { createClient } from 'redis'
import { WebSocket, WebSocketServer } from 'ws'
import { paste, runRecipe } from '../../manual/examples/run.js'
import { readPage } from '../../manual/tables.js'
import { eventually, times, watchedController } from '../../manual/trouble.js'
import { answer, freePort, serve, silence } from '../../support/real.js'
import { startRedis } from '../servers.js'

const runExample = (text, { warn, edits, ...scope }) =>
  runRecipe(text, { reconnect: paste('reconnect', { warn, edits }), once, handle() {}, ...scope })

async function serveWebSockets(t, onConnection) {
  const server = new WebSocketServer({ host: '127.0.0.1', port: 0 }).on('connection', onConnection)
  await once(server, 'listening')
  t.after(() => server.close())
  return { url: `ws://127.0.0.1:${server.address().port}`, open: server.clients }
}

describe('with ws', () => {
  const run = (scope) => runExample('new WebSocket', { WebSocket, ...scope })

  test('keeps 30 WebSockets up through each kind of end, and closes them in good order', async (t) => {
    const shutdown = watchedController(t)
    setMaxListeners(0, shutdown.signal)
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
    const calls = times(30, () => run({ url, shutdown, handle, warn }))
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

  test('outlasts a refused handshake, whose Retry-After it cannot see, and a shutdown ends a silent one', async (t) => {
    const shutdown = watchedController(t)
    const { url, requests } = await serve(t, answer(503, '', { 'Retry-After': 600 }), silence)
    const logged = []
    const call = run({ url, shutdown, warn: (_name, text) => logged.push(text) })
    await eventually(() => requests.length === 2)
    shutdown.abort()
    assert.deepEqual([await call, logged], [undefined, ['Unexpected server response: 503']])
    await eventually(() => requests.every(({ socket }) => socket.destroyed))
  })

  test('resolves only once the socket has closed, so that no message is handled later', async (t) => {
    const shutdown = watchedController(t)
    const { url } = await serveWebSockets(t, (socket) => socket.send('message'))
    let socket
    class Noted extends WebSocket {
      constructor(url) {
        super(url)
        socket = this
      }
    }
    await run({ url, shutdown, WebSocket: Noted, handle: () => shutdown.abort() })
    assert.equal(socket.readyState, WebSocket.CLOSED)
  })

  test('still sends what is queued at a shutdown', async (t) => {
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
    await run({ url, shutdown, WebSocket: Answering })
    await eventually(() => open.size === 0)
    assert.equal(received, 200)
  })
})

describe('with node-redis', () => {
  const urlOf = ({ port }) => `redis://127.0.0.1:${port}`
  const run = (scope) => runExample('blPop', { createClient, ...scope })

  async function send(url, ...command) {
    const client = await createClient({ url }).connect()
    return client.sendCommand(command).finally(() => client.destroy())
  }
  const clientsOf = async (url) => (await send(url, 'CLIENT', 'LIST')).trim().split('\n').length - 1

  test('five consumers handle each job once across three crashes, and none outlives the shutdown', async (t) => {
    const { connection, crash } = await startRedis(t)
    const [url, shutdown, handled] = [urlOf(connection), watchedController(t), []]
    const calls = times(5, () => run({ url, shutdown, handle: (job) => handled.push(Number(job)) }))
    for (let round = 0; round < 4; round++) {
      if (round) await crash()
      await eventually(async () => (await clientsOf(url)) === 5)
      await send(url, 'RPUSH', 'jobs', ...times(10, (n) => `${10 * round + n}`))
      await eventually(() => handled.length >= 10 * (round + 1))
    }
    shutdown.abort()
    assert.deepEqual(await Promise.all(calls), Array(5).fill(undefined))
    assert.deepEqual(
      handled.sort((a, b) => a - b),
      times(40, (n) => n),
    )
    await eventually(async () => (await clientsOf(url)) === 0)
  })

  test("gives up on a wrong password by the manual's line", async (t) => {
    const { connection } = await startRedis(t, ['--requirepass', 'right'])
    const [, line] = /a wrong Redis password, that is `(.+?)`/.exec(readPage('recipes/long-running'))
    const url = urlOf(connection).replace('//', '//default:wrong@')
    const edits = [['console.warn', `${line}\nconsole.warn`]]
    assert.match((await run({ url, shutdown: watchedController(t), edits })).message, /^WRONGPASS/)
  })

  test('outlives a server that stays down, and ends at a shutdown', async (t) => {
    const [shutdown, warn] = [watchedController(t), t.mock.fn()]
    const call = run({ url: urlOf({ port: await freePort() }), shutdown, warn })
    await eventually(() => warn.mock.callCount() >= 3)
    shutdown.abort()
    assert.deepEqual([await call, warn.mock.calls[0].arguments.at(-1)], [undefined, 'ECONNREFUSED'])
  })
})
