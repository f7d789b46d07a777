// The body of a Request, which is read into memory so that it can be sent again.
import assert from 'node:assert/strict'
import { randomBytes } from 'node:crypto'
import { once } from 'node:events'
import http from 'node:http'
import { Readable } from 'node:stream'
import { buffer, text } from 'node:stream/consumers'
import { test } from 'node:test'
import { retryFetch } from '../../src/fetch.ts'
import { inChild, serve } from '../support/real.js'

const unending = () => new ReadableStream({ start: (controller) => controller.enqueue(new Uint8Array(1)) })
const streamedRequest = (body, url = 'http://localhost/') =>
  new Request(url, { method: 'PUT', body, duplex: 'half' })

test("neither a Request's body for one attempt, nor a Blob beside a Request, is read first", async (t) => {
  const fetch = async (request) => Response.json((await request.body.getReader().read()).done)
  const blob = new Blob(['a'])
  t.mock.method(blob, 'stream', unending)
  for (const [init, retriesMax] of [
    [null, 0],
    [null, 1],
    [{ body: blob }, 3],
  ]) {
    const response = await retryFetch(streamedRequest(unending()), init, {
      fetch,
      retriesMax,
      maxTime: 30_000,
    })
    assert.equal(await response.json(), false)
  }
})

test('a Request whose body arrives after its attempt was abandoned is not sent', async (t) => {
  const fetch = t.mock.fn()
  const { readable, writable } = new TransformStream()
  await assert.rejects(retryFetch(streamedRequest(readable), null, { fetch, maxTime: 1 }), {
    code: 'ERR_MAX_TIME',
  })
  await writable.close()
  await new Promise(setImmediate)
  assert.equal(fetch.mock.callCount(), 0)
})

test('a body that outlasts the first attempt is sent whole, by the second alone', async (t) => {
  const fetch = t.mock.fn(async (request) => new Response(await request.text()))
  const { readable: body, writable } = new TransformStream()
  const writer = writable.getWriter()
  writer.write(Buffer.from('early '))
  const onRetry = () => writer.write(Buffer.from('late')).then(() => writer.close())
  const response = await retryFetch(streamedRequest(body), null, {
    fetch,
    attemptTimeout: 500,
    interval: 0,
    onRetry,
  })
  assert.deepEqual([await response.text(), fetch.mock.callCount()], ['early late', 1])
})

test('chunks of any size and kind arrive whole and in order, on each attempt', async (t) => {
  const arrived = []
  const { url } = await serve(t, async (request, response) =>
    response.writeHead(arrived.push(await buffer(request)) > 1 ? 200 : 503).end(),
  )
  const sizes = [1, 0, 16_383, 1, 16_384, 5, 16_385, 100_000, ...Array(5000).fill(7)]
  const chunks = [...sizes.map((size) => randomBytes(size)), 'tëxt', new Uint8Array(9).fill(1).subarray(2, 5)]
  await retryFetch(streamedRequest(ReadableStream.from(chunks), url), null, { interval: 0 })
  const whole = Buffer.concat(chunks.map((chunk) => Buffer.from(chunk)))
  assert.deepEqual(
    arrived.map((body) => body.equals(whole)),
    [true, true],
  )
})

test('a chunk that is neither bytes nor a text is refused, and nothing is sent', async (t) => {
  const fetch = t.mock.fn()
  for (const chunk of [{ id: 1 }, 5, null]) {
    const call = retryFetch(streamedRequest(ReadableStream.from([chunk])), null, { fetch })
    await assert.rejects(call, /^TypeError: the request body could not be read/)
  }
  assert.equal(fetch.mock.callCount(), 0)
})

/** A server's request as a web stream that closes the client's socket if it is cancelled. */
const closingOnCancel = (request) =>
  new ReadableStream({
    start: (source) => void request.on('data', (chunk) => source.enqueue(chunk)),
    cancel: () => request.destroy(),
  })

/** Each way in which a call can end while the body is still arriving. It is text, so that a child process can have it too. */
const endings = {
  'an abort': '{ signal: AbortSignal.timeout(100) }',
  maxTime: '{ maxTime: 100 }',
  'the last attemptTimeout': '{ attemptTimeout: 30, interval: 0 }',
}

for (const [ending, config] of Object.entries(endings)) {
  test(`after ${ending}, reading stops and the body is let go`, async () => {
    const output = await inChild(`
      import { setTimeout as sleep } from 'node:timers/promises'
      import { retryFetch } from './src/fetch.ts'
      const blobs = []
      globalThis.Blob = class extends Blob {
        constructor(parts) {
          blobs.push(new WeakRef(super(parts)))
        }
      }
      let source
      const body = new ReadableStream({ start: (controller) => (source = controller) })
      const send = () => [1, 2, 3].map(() => source.enqueue(new Uint8Array(1e6)))
      const request = new Request('http://localhost/', { method: 'PUT', body, duplex: 'half' })
      send()
      await Promise.all([retryFetch(request, null, ${config}).catch(() => {}), sleep(200)])
      await sleep(0)
      gc()
      const held = blobs.filter((blob) => blob.deref()).length
      send()
      await sleep(0)
      console.log(JSON.stringify({ made: blobs.length, held, unread: 1 - source.desiredSize, locked: body.locked }))`)
    // The read that was waiting takes one more chunk.
    assert.deepEqual(JSON.parse(output), { made: 3, held: 0, unread: 2, locked: false })
  })

  test(`after ${ending}, a proxy can still answer its own client`, async (t) => {
    for (const wrap of [(request) => request, Readable.toWeb, closingOnCancel]) {
      const upstream = await serve(t, assert.fail)
      const { url } = await serve(t, async (request, response) => {
        const call = retryFetch(
          streamedRequest(wrap(request), upstream.url),
          null,
          new Function(`return ${config}`)(),
        )
        const { name } = await call.catch((error) => error)
        // The client is still sending, so give a cancelled stream the time to close its socket.
        setTimeout(() => response.writeHead(504).end(name), 50)
      })
      const client = http.request(url, { method: 'PUT' })
      const sending = setInterval(() => client.write('more'), 5)
      const [response] = await once(client, 'response').finally(() => clearInterval(sending))
      assert.deepEqual([response.statusCode, await text(response)], [504, 'TimeoutError'])
      client.destroy()
    }
  })
}

test('a time limit stops a source that needs no I/O', async () => {
  let left = 5_000_000
  const chunk = new Uint8Array(0)
  const body = new ReadableStream({ pull: (source) => (--left ? source.enqueue(chunk) : source.close()) })
  const call = retryFetch(streamedRequest(body), null, { fetch: async () => new Response(), maxTime: 5 })
  await assert.rejects(call, { code: 'ERR_MAX_TIME' })
  assert.ok(left > 0)
})

test('a large body is held once, and tiny chunks cost no more', async () => {
  for (const [count, size] of [
    [1600, 65_536],
    [1e6, 10],
  ]) {
    const megabytes = await inChild(`
      import { retryFetch } from './src/fetch.ts'
      const chunk = new Uint8Array(${size}).fill(1)
      let left = ${count}
      const body = new ReadableStream({ pull: (source) => (left-- ? source.enqueue(chunk) : source.close()) })
      const request = new Request('http://localhost/', { method: 'PUT', body, duplex: 'half' })
      const before = process.resourceUsage().maxRSS
      await retryFetch(request, null, { fetch: async () => new Response() })
      console.log((process.resourceUsage().maxRSS - before) / 1000)`)
    // The runtime's own heap grows by some tens of MB.
    assert.ok(
      Number(megabytes) < (count * size) / 1e6 + 60,
      `${count} chunks of ${size} B took ${megabytes} MB`,
    )
  }
})
