// A stream among the arguments is never handed on spent. test/clients has the real clients.
import assert from 'node:assert/strict'
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import fs from 'node:fs'
import net from 'node:net'
import { join } from 'node:path'
import { PassThrough, Readable } from 'node:stream'
import { buffer, text } from 'node:stream/consumers'
import { pipeline } from 'node:stream/promises'
import { test } from 'node:test'
import { createGzip } from 'node:zlib'
import { createBudget } from '../../src/budget.ts'
import retry from '../../src/index.ts'
import { retrySync } from '../../src/sync.ts'
import { withRetry } from '../../src/wrap.ts'
import { serve, temporaryFolder } from '../support/real.js'
import { fail, flaky, hang, onFakeTime } from '../support/time.js'

const hello = () => Readable.from([Buffer.from('hello')])

/** Retries an `fn` that does `work` and then fails. Gives the number of attempts, and the reason for giving up. */
function attemptsOf(work, args, config) {
  const fallback = ({ currentRetry, reason }) => [currentRetry + 1, reason]
  return retry(async (...list) => fail(await work(...list)), args, { fallback, ...config })
}
const STOPPED = [1, 'retryable']
const RETRIED = [3, 'retriesMax']

test('a copy that fails rejects with its own error, and leaves no empty file as a success', async (t) => {
  const folder = temporaryFolder(t)
  const [from, to] = ['from', 'to'].map((name) => join(folder, name))
  fs.writeFileSync(from, Buffer.alloc(1_000_000))
  const check = flaky(1)
  const copy = async (stream) => check(await pipeline(stream, fs.createWriteStream(to)))
  await assert.rejects(retry(copy, [fs.createReadStream(from)]), { message: 'failure 1' })
  assert.equal(fs.statSync(to).size, 1_000_000)
})

test('an attempt that has read or destroyed a stream is the last, wherever the stream stands', async () => {
  const places = [
    (stream) => [stream],
    (stream) => ['url', null, hello(), stream],
    (stream) => ({ length: 1, 0: stream }),
    ...['body', 'Body', 'data'].map((name) => (stream) => ['url', Object.freeze({ [name]: stream })]),
  ]
  const kinds = [hello, () => hello().pipe(new PassThrough()), () => hello().pipe(createGzip())]
  const uses = [buffer, (stream) => once(stream, 'data'), (stream) => stream.destroy()]
  for (const place of places)
    for (const make of kinds)
      for (const use of uses) {
        const stream = make()
        assert.deepEqual(await attemptsOf(() => use(stream), place(stream)), STOPPED, `${[place, make, use]}`)
      }
})

test('it holds in withRetry and retrySync, under isCb, and for a result that until refuses', async (t) => {
  const read = t.mock.fn((stream) => fail(stream.read()))
  const filled = () => new PassThrough().end('hello')
  await assert.rejects(withRetry(read)(filled()), { message: 'failed' })
  assert.throws(() => retrySync(read, [filled()]), { message: 'failed' })
  await assert.rejects(retry(read, [filled()], { isCb: true }), { message: 'failed' })
  assert.equal(read.mock.callCount(), 3)
  await assert.rejects(retry(text, [hello()], { until: () => false }), { code: 'ERR_UNTIL', result: 'hello' })
})

test('no option overrides it, none is asked, and no budget is spent', async (t) => {
  const hook = t.mock.fn(() => true)
  const budget = createBudget()
  const config = { retryIf: hook, retryAfter: hook, onAttemptFail: hook, onRetry: hook, budget }
  assert.deepEqual(await attemptsOf(buffer, [hello()], config), STOPPED)
  assert.deepEqual([hook.mock.callCount(), budget.tokens], [0, 100])
})

test('a stream that no attempt has touched is retried, until one does', async () => {
  assert.deepEqual(await attemptsOf(() => {}, [hello().pause()]), RETRIED)
  const connect = flaky(2)
  assert.equal(await retry((stream) => connect() && text(stream), [hello()]), 'hello')
  const connectSooner = flaky(1)
  assert.deepEqual(await attemptsOf((stream) => connectSooner() && text(stream), [hello()]), [2, 'retryable'])
})

test("a stream that is spent during the wait ends the call, with the last attempt's error", async () => {
  for (const config of [{}, { maxTime: 1000 }]) {
    const error = new Error('refused')
    let attempts = 0
    function send(stream) {
      attempts++
      setTimeout(() => stream.destroy(), 50)
      throw error
    }
    const outcome = await onFakeTime(() => retry(send, [hello()], { interval: 100, ...config }))
    assert.deepEqual([outcome.error === error, attempts, outcome.timersLeft], [true, 1, 0])
  }
})

test('an attempt that has timed out is the last if it still waits for the first chunk', async () => {
  const outcomeOf = async (work) =>
    (await onFakeTime(() => attemptsOf(work, [new PassThrough()], { attemptTimeout: 100 }))).value
  assert.deepEqual([await outcomeOf(buffer), await outcomeOf(hang)], [STOPPED, RETRIED])
})

test('a stream that had been read or destroyed before the call is retried', async () => {
  const begun = new PassThrough().end('hello')
  begun.read(1)
  assert.deepEqual(await attemptsOf((stream) => stream.read(1), [begun]), RETRIED)
  assert.deepEqual(await attemptsOf(() => {}, [hello().destroy()]), RETRIED)
})

test('a PassThrough that waits to be filled is retried, though its reader is attached', async () => {
  for (const read of [text, (stream) => text(stream.pipe(new PassThrough()))]) {
    const output = new PassThrough()
    const received = read(output)
    const connect = flaky(2)
    await retry((stream) => stream.end(connect()), [output])
    assert.equal(await received, 'ok')
  }
})

test("a server's request is retried if its body was parsed before, or if it has none", async (t) => {
  for (const [init, before, expected] of [
    [{ method: 'POST', body: 'order' }, text, RETRIED],
    [{ method: 'GET' }, () => {}, RETRIED],
    [{ method: 'POST', body: 'order' }, () => {}, STOPPED],
  ]) {
    const { url } = await serve(t, async (request, response) => {
      await before(request)
      response.end(JSON.stringify(await attemptsOf(buffer, [request, response])))
    })
    assert.deepEqual(await (await fetch(url, init)).json(), expected)
  }
})

/** Starts a server, and gives the options for connecting to it. */
async function listen(t, kind, onSocket) {
  const place = kind === 'TCP' ? { port: 0, host: '127.0.0.1' } : { path: join(temporaryFolder(t), 'socket') }
  const server = net.createServer(onSocket).listen(place)
  await once(server, 'listening')
  t.after(() => server.close())
  return { ...place, port: server.address().port }
}

async function connect(place, socket = new net.Socket()) {
  await once(socket.connect(place), 'connect')
  return socket
}

test('a socket is retried, whether an attempt has read it or destroyed it', async (t) => {
  const place = await listen(t, 'TCP', (socket) => socket.pipe(socket))
  for (const use of [
    (socket) => once(socket, 'data', socket.write('ping') && {}),
    (socket) => socket.destroy(),
  ]) {
    const socket = net.connect(place)
    assert.deepEqual(await attemptsOf(use, [socket]), RETRIED)
    socket.destroy()
  }
})

for (const kind of ['TCP', 'Unix']) {
  const withCloseListener = (socket) => socket.on('close', () => {})

  test(`a ${kind} socket is retried if it is only read, or connected again`, async (t) => {
    const place = await listen(t, kind, (socket) => socket.end('busy'))
    const listenAgain = async (socket) =>
      once((socket.pending ? await connect(place, socket) : socket).resume(), 'close')
    for (const socket of [await connect(place), withCloseListener(new net.Socket())])
      assert.deepEqual(await attemptsOf(listenAgain, [socket]), RETRIED)
  })

  test(`a ${kind} socket that was written to before the call is retried after it has connected again`, async (t) => {
    const place = await listen(t, kind, (socket) => socket.resume().on('error', () => {}))
    const socket = withCloseListener(await connect(place))
    socket.write('hello')
    async function connectAgain() {
      if (!socket.closed) await once(socket.destroy(), 'close')
      await connect(place, socket)
      await once(socket.destroy(), 'close')
    }
    assert.deepEqual(await attemptsOf(connectAgain, [socket]), RETRIED)
  })

  test(`a ${kind} socket that has a listener for its close is retried if it is written to, or is a server's`, async (t) => {
    const place = await listen(t, kind, async (socket) => {
      const read = () => socket.readableDidRead || once(socket, 'data')
      socket.end(JSON.stringify(await attemptsOf(read, [withCloseListener(socket)])))
    })
    let reply
    const ask = async (socket) => (reply ??= await text(socket.write('ping') && socket))
    assert.deepEqual(await attemptsOf(ask, [withCloseListener(await connect(place))]), RETRIED)
    assert.deepEqual(JSON.parse(reply), RETRIED)
  })
}

test("a child process's stdout and stderr are bodies, though Node makes them sockets", async () => {
  for (const name of ['stdout', 'stderr']) {
    const child = spawn(process.execPath, ['--eval', `process.${name}.write('hello')`])
    assert.deepEqual(await attemptsOf(text, [child[name]]), STOPPED)
  }
})

test('a stream that is made for each attempt is retried: by args, inside fn or by a getter', async (t) => {
  const make = t.mock.fn(hello)
  const received = []
  const send = async ({ body }) => received.push(await text(body))
  const outcomes = [
    await attemptsOf(send, () => [{ body: make() }]),
    await attemptsOf(() => send({ body: make() })),
    await attemptsOf(send, [Object.defineProperty({}, 'body', { get: make })]),
  ]
  assert.deepEqual([outcomes, received], [Array(3).fill(RETRIED), Array(9).fill('hello')])
  assert.equal(make.mock.callCount(), 9)
})

test('an argument that cannot be looked at changes nothing, and hides no stream beside it', async () => {
  const revoked = Proxy.revocable({}, {})
  revoked.revoke()
  const odd = [
    revoked.proxy,
    new Proxy(() => {}, { get: () => () => true }),
    Object.defineProperties({}, { body: { get: fail }, readableDidRead: { get: fail } }),
    { data: new Proxy({}, { get: fail }) },
    Object.create(null),
  ]
  assert.deepEqual(await attemptsOf(() => {}, odd), RETRIED)
  const stream = hello()
  const strict = new Proxy({ body: revoked.proxy, data: stream }, { get: fail })
  assert.deepEqual(await attemptsOf(() => buffer(stream), [...odd, strict]), STOPPED)

  const { proxy, revoke } = Proxy.revocable(hello(), {})
  assert.deepEqual(await attemptsOf(revoke, [proxy]), RETRIED)
})
