// A stream or an iterator among the arguments is never handed on used. test/clients has the real clients.
import assert from 'node:assert/strict'
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import fs from 'node:fs'
import http2 from 'node:http2'
import net from 'node:net'
import { join } from 'node:path'
import { Duplex, PassThrough, Readable, Stream } from 'node:stream'
import { buffer, text } from 'node:stream/consumers'
import { pipeline } from 'node:stream/promises'
import { test } from 'node:test'
import { runInNewContext } from 'node:vm'
import { createGzip } from 'node:zlib'
import retry from '../../src/index.ts'
import { retrySync } from '../../src/sync.ts'
import { retryTransient } from '../../src/transient.ts'
import { withRetry } from '../../src/wrap.ts'
import { assertFlat, withHeap } from '../support/heap.js'
import { closed, serve, temporaryFolder } from '../support/real.js'
import { fail, flaky, hang, onFakeTime } from '../support/time.js'

const hello = () => Readable.from([Buffer.from('hello')])
const instance = (members) => Object.assign(new (class Command {})(), members)
const fields = (count) =>
  Object.fromEntries(Array.from({ length: count }, (_, index) => [`f${index}`, index]))
function* rows() {
  yield* [1, 2, 3]
}

/** Retries an `fn` that does `work` and then fails. Gives the number of attempts, and the reason for giving up. */
function attemptsOf(work, args, config) {
  const fallback = ({ currentRetry, reason }) => [currentRetry + 1, reason]
  return retry(async (...list) => fail(await work(...list)), args, { fallback, ...config })
}
const STOPPED = [1, 'unrepeatable']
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
    (stream) => () => ['url', stream],
    (stream) => async () => [{ file: stream }],
    (stream) => [Object.freeze({ form: Object.assign(Object.create(null), { file: stream }) })],
    (stream) => [Object.assign(runInNewContext('({})'), { file: stream })],
    (stream) => [{ ...fields(49), file: stream }],
    (stream) => [instance({ input: { Body: stream } })],
    ...['body', 'Body', 'data', 'input'].map((name) => (stream) => ['url', instance({ [name]: stream })]),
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
  const same = filled()
  assert.throws(() => retrySync(read, () => [same]), { message: 'failed' })
  assert.equal(read.mock.callCount(), 4)
  await assert.rejects(retry(text, [hello()], { until: () => false }), { code: 'ERR_UNTIL', result: 'hello' })
})

test('the look ends at two levels and 50 fields, and enters no array and no other field of an instance', async () => {
  const beyond = [
    { a: { b: { c: rows() } } },
    { ...fields(50), last: rows() },
    [rows()],
    instance({ log: rows() }),
  ]
  assert.deepEqual(await attemptsOf(() => {}, beyond), RETRIED)
})

test('what shows no sign of use counts as used once an attempt has had it', async () => {
  const oldStream = Object.assign(new Stream(), { readable: true })
  const kinds = [
    rows(),
    (async function* () {})(),
    new Set([1]).values(),
    new ReadableStream(),
    new WritableStream(),
    oldStream,
  ]
  for (const value of kinds) assert.deepEqual(await attemptsOf(() => {}, [value]), STOPPED, `${value}`)
})

test('a generator that is given to withRetry loses no row in silence', async () => {
  const stored = []
  const insertAll = withRetry((list) => {
    for (const row of list) stored.push(row === 2 ? fail() : row)
  })
  await assert.rejects(insertAll(rows()), { message: 'failed' })
  assert.deepEqual(stored, [1])
})

test('what can be used again is retried, though it looks like an iterator or a stream', async () => {
  const collections = [[1], new Set([1]), new Map(), Buffer.alloc(9), new Blob(['a']), new FormData()]
  const lookalikes = [
    { next() {} },
    { [Symbol.iterator]: rows },
    Object.assign([1], { next: 'cursor' }),
    { getReader() {}, getWriter() {} },
    { pipe() {} },
    new Proxy({}, { get: () => () => true }),
  ]
  assert.deepEqual(await attemptsOf(() => {}, [...collections, ...lookalikes]), RETRIED)
})

test('no option overrides it, and it does not wait to give up', async () => {
  const config = { retryIf: () => true, onAttemptFail: () => true, retriesMax: Infinity, interval: 100 }
  const { value, at } = await onFakeTime(() => attemptsOf(() => {}, [rows()], config))
  assert.deepEqual([value, at], [STOPPED, 0])
})

test('a call that would have given up anyway keeps its own reason', async () => {
  assert.deepEqual(await attemptsOf(buffer, [hello()], { retryIf: () => false }), [1, 'retryable'])
  assert.deepEqual(await attemptsOf(buffer, [hello()], { retriesMax: 1 }), [1, 'retriesMax'])
})

test('a fresh stream that a hook has put in the arguments is retried', async () => {
  for (const hook of ['onRetry', 'onAttemptFail'])
    for (const make of [hello, () => new Blob(['hello']).stream()]) {
      const options = { body: make() }
      const received = []
      const send = async ({ body }) => received.push(await text(body))
      const outcome = await attemptsOf(send, [options], { [hook]: () => (options.body = make()) })
      assert.deepEqual([outcome, received], [RETRIED, Array(3).fill('hello')])
    }
})

test('an attempt that is not made is not counted, and the call ends as the one before did', async () => {
  const [first, second] = [rows(), rows()]
  const args = ({ currentRetry }) => [currentRetry === 1 ? second : first]
  const { value } = await onFakeTime(() => retry(flaky(9), args, { interval: 10, fallback: (info) => info }))
  const { reason, currentRetry, lastDelay, error, errors } = value
  assert.deepEqual(
    [reason, currentRetry, lastDelay, error.message, errors.length],
    ['unrepeatable', 1, 10, 'failure 2', 2],
  )
})

test('an abort by the args function outranks a used stream', async () => {
  const controller = new AbortController()
  const same = rows()
  const args = ({ currentRetry }) => [same, currentRetry && controller.abort('stop')]
  const reasons = []
  const config = { signal: controller.signal, onGiveUp: ({ reason }) => reasons.push(reason) }
  await assert.rejects(retry(fail, args, config), /stop/)
  assert.deepEqual(reasons, ['signal'])
})

test('retryTransient does not look at the error that it hands to fn', async () => {
  const error = Object.assign(new Error('down'), { status: 503, body: new ReadableStream() })
  const config = { retriesMax: 5, interval: 0, fallback: ({ reason }) => reason }
  assert.equal(await retryTransient(() => Promise.reject(error), config), 'retriesMax')
})

test('a call does not hold the streams of its earlier attempts', async (t) => {
  const output = await withHeap(`
    const heap = []
    function* rows() {}
    const args = ({ currentRetry }) => [rows(), currentRetry % 10_000 || heap.push(heapUsed())]
    await retry(() => Promise.reject(1), args, { retriesMax: 90_000, fallback() {} })
    console.log(JSON.stringify(heap))`)
  assertFlat(t, JSON.parse(output))
})

test('a file to write is retried until an attempt has written to it, piped to it or destroyed it', async (t) => {
  const path = join(temporaryFolder(t), 'out')
  for (const [use, expected] of [
    [(file) => file.pending && once(file, 'ready'), RETRIED],
    [(file) => file.write('on its way'), STOPPED],
    [(file) => new Promise((resolve) => file.write('on the disk', resolve)), STOPPED],
    [(file) => new PassThrough().pipe(file), STOPPED],
    [(file) => file.destroy(), STOPPED],
  ]) {
    const file = fs.createWriteStream(path)
    assert.deepEqual(await attemptsOf(use, [file]), expected, `${use}`)
    await new Promise((resolve) => file.close(resolve))
  }
})

test('an attempt that leaves its pipe on a stream that has no data yet is the last', async () => {
  for (const slow of [new PassThrough(), new PassThrough().pause(), new Duplex({ read() {} })])
    assert.deepEqual(await attemptsOf((stream) => stream.pipe(new PassThrough()), [slow]), STOPPED)
})

test('a stream that no attempt has touched is retried, until one does', async () => {
  assert.deepEqual(await attemptsOf(() => {}, [hello().pause()]), RETRIED)
  const connect = flaky(2)
  assert.equal(await retry((stream) => connect() && text(stream), [hello()]), 'hello')
  const connectSooner = flaky(1)
  assert.deepEqual(await attemptsOf((stream) => connectSooner() && text(stream), [hello()]), [
    2,
    'unrepeatable',
  ])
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

test('an attempt that has timed out is the last, unless the stream was flowing or cannot be read', async () => {
  const outcomeOf = async (work, stream) =>
    (await onFakeTime(() => attemptsOf(work, [stream], { attemptTimeout: 100 }))).value
  assert.deepEqual(await outcomeOf(buffer, new PassThrough()), STOPPED)
  assert.deepEqual(await outcomeOf(hang, new PassThrough()), STOPPED)
  assert.deepEqual(await outcomeOf(hang, new Duplex()), STOPPED)
  assert.deepEqual(await outcomeOf(hang, new PassThrough().resume()), RETRIED)
  assert.deepEqual(await outcomeOf(hang, new Stream.Writable()), RETRIED)
})

test('a timeout does not count against a stream that a later attempt is the first to get', async () => {
  const later = hello()
  const args = ({ currentRetry }) => (currentRetry ? [later] : [hello(), hang()])
  const { value } = await onFakeTime(() => attemptsOf((_stream, work) => work, args, { attemptTimeout: 100 }))
  assert.deepEqual(value, RETRIED)
})

test('a stream that had ended or was destroyed before the call is retried, and one that was only begun is not', async () => {
  const ended = new PassThrough({ autoDestroy: false }).end('hello')
  await once(ended.resume(), 'end')
  assert.deepEqual(await attemptsOf((stream) => stream.destroy(), [ended]), RETRIED)
  assert.deepEqual(await attemptsOf((stream) => stream.resume(), [hello().destroy()]), RETRIED)
  const begun = new PassThrough().end('hello')
  begun.unshift(begun.read(1))
  assert.deepEqual(await attemptsOf(text, [begun]), STOPPED)
})

test('a stream that turns out to be empty is retried', async () => {
  assert.deepEqual(await attemptsOf(text, [Readable.from([])]), RETRIED)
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

test("after a timeout, a server's unread request is retried only if it has no body", async (t) => {
  const { url } = await serve(t, async (request, response) =>
    response.end(JSON.stringify(await attemptsOf(hang, [request, response], { attemptTimeout: 20 }))),
  )
  assert.deepEqual(await (await fetch(url)).json(), RETRIED)
  assert.deepEqual(await (await fetch(url, { method: 'POST', body: 'order' })).json(), STOPPED)
})

test('the same holds over HTTP/2', async (t) => {
  const server = http2.createServer(async (request, response) =>
    response.end(JSON.stringify(await attemptsOf(hang, [request, response], { attemptTimeout: 20 }))),
  )
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const client = http2.connect(`http://127.0.0.1:${server.address().port}`)
  t.after(() => server.close(client.destroy()))
  assert.deepEqual(JSON.parse(await text(client.request())), RETRIED)
  assert.deepEqual(JSON.parse(await text(client.request({ ':method': 'POST' }).end('order'))), STOPPED)
})

test("a context's request that its framework parses meanwhile is retried, and no other that is read", async (t) => {
  const ignore = () => {}
  const parse = (request) => request.on('data', ignore).on('end', () => request.off('data', ignore))
  const countBytes = (request) => request.on('data', ignore)
  const wait = (request) => request.readableEnded || once(request, 'end')
  for (const [field, before, use, expected] of [
    ['req', parse, wait, RETRIED],
    ['req', parse, (request) => text(request.pipe(new PassThrough())), STOPPED],
    ['req', parse, text, STOPPED],
    ['req', countBytes, wait, STOPPED],
    ['body', parse, (request) => wait(parse(request)), STOPPED],
  ]) {
    const { url } = await serve(t, async (request, response) =>
      response.end(JSON.stringify(await attemptsOf(() => use(request), [{ [field]: before(request) }]))),
    )
    assert.deepEqual(await (await fetch(url, { method: 'POST', body: 'order' })).json(), expected, `${use}`)
  }
})

test("a server's response is retried until its headers are sent, even if its client has gone", async (t) => {
  for (const [use, expected] of [
    [(request) => closed(request, request.socket.destroy()), RETRIED],
    [(_request, response) => response.write('start'), STOPPED],
  ]) {
    const outcomes = []
    const { url } = await serve(t, (request, response) =>
      outcomes.push(attemptsOf(use, [request, response]).finally(() => response.end())),
    )
    await fetch(url).catch(() => {})
    assert.deepEqual(await outcomes[0], expected)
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

  const onceReadToItsEnd = kind === 'TCP' ? RETRIED : STOPPED

  test(`a ${kind} socket that is read to its end counts as used only if it is not known as a network's`, async (t) => {
    const place = await listen(t, kind, (socket) => socket.end('busy'))
    const listenAgain = async (socket) =>
      once((socket.pending ? await connect(place, socket) : socket).resume(), 'close')
    assert.deepEqual(await attemptsOf(listenAgain, [await connect(place)]), onceReadToItsEnd)
    assert.deepEqual(await attemptsOf(listenAgain, [withCloseListener(new net.Socket())]), RETRIED)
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

  test(`a ${kind} socket is retried if it is talked over, on either side`, async (t) => {
    const place = await listen(t, kind, async (socket) => {
      const read = () => socket.readableDidRead || once(socket, 'data')
      socket.end(JSON.stringify(await attemptsOf(read, [withCloseListener(socket)])))
    })
    let reply
    const ask = async (socket) => (reply ??= await once(socket.write('ping') && socket, 'data'))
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

test("a child process's stdout is used once it is destroyed, or a pipe from it has come apart", async (t) => {
  async function pipeAndBreak(stdout) {
    const target = stdout.pipe(new PassThrough())
    await once(target, 'data')
    await once(target.destroy(), 'close')
  }
  for (const use of [pipeAndBreak, (stdout) => stdout.destroy()]) {
    const child = spawn(process.execPath, ['--eval', 'console.log("hello"); process.stdin.resume()'])
    t.after(() => child.kill())
    assert.deepEqual(await attemptsOf(use, [child.stdout]), STOPPED)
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
  assert.deepEqual(await attemptsOf(Array.from, () => [rows()]), RETRIED)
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
