// A stream in `args`, on real clients. The server counts the bytes of each request that it takes whole.
import assert from 'node:assert/strict'
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import fs from 'node:fs'
import { dirname, join } from 'node:path'
import { PassThrough } from 'node:stream'
import { buffer } from 'node:stream/consumers'
import { pipeline } from 'node:stream/promises'
import { describe, test } from 'node:test'
import { PutObjectCommand } from '@aws-sdk/client-s3'
import axios from 'axios'
import FormData from 'form-data'
import got from 'got'
import OpenAI from 'openai'
import { Readable as OldReadable } from 'readable-stream3'
import sharp from 'sharp'
import * as tar from 'tar'
import { request } from 'undici'
import retry from '../../src/index.ts'
import { statusOf } from '../../src/transient.ts'
import { withRetry } from '../../src/wrap.ts'
import { fetchOk } from '../manual/trouble.js'
import { answer, serve, temporaryFolder } from '../support/real.js'
import { s3At } from './http-clients.js'
import { errorOf } from './record.js'

const SIZE = 1_000_000
/** What is sent is made of this byte. A form or an archive adds others, which are not counted. */
const MARK = 255

/** Each client's function, and its arguments for a URL and a stream. */
const clients = {
  'axios.put': [axios.put, (url, data) => [url, data, { proxy: false }]],
  axios: [axios, (url, data) => [{ url, data, method: 'PUT', proxy: false }]],
  got: [got.put, (url, body) => [url, { body, retry: { limit: 0 } }]],
  undici: [
    async (url, options) => {
      const result = await request(url, options)
      await result.body.dump()
      if (statusOf(result)) throw result
    },
    (url, body) => [url, { method: 'PUT', body }],
  ],
  fetch: [fetchOk, (url, body) => [url, { method: 'PUT', body, duplex: 'half' }]],
  S3: [
    (url, input) =>
      s3At(url, { requestChecksumCalculation: 'WHEN_REQUIRED' }).send(new PutObjectCommand(input)),
    (url, Body) => [url, { Bucket: 'bucket', Key: 'key', Body }],
  ],
}

/** A server that answers one 503 and then 200, and a file to send it. */
async function setUp(t, size = SIZE) {
  const file = join(temporaryFolder(t), 'file')
  fs.writeFileSync(file, Buffer.alloc(size, MARK))
  const arrived = []
  const { url } = await serve(t, (incoming, response) =>
    buffer(incoming).then(
      (body) =>
        response.writeHead(arrived.push(body.filter((byte) => byte === MARK).length) > 1 ? 200 : 503).end(),
      () => {},
    ),
  )
  return { url, arrived, file, open: () => fs.createReadStream(file) }
}

/** Each way to give `send` the same arguments on every attempt. */
const ways = (send) => [
  (args) => retry(send, args),
  (args) => retry(send, () => args),
  (args) => withRetry(send)(...args),
]

for (const [name, [send, argsFor]] of Object.entries(clients)) {
  describe(name, () => {
    test('sends a stream in args once, and rejects with the 503', async (t) => {
      for (const start of ways(send)) {
        const { url, arrived, open } = await setUp(t)
        assert.deepEqual([statusOf(await errorOf(start(argsFor(url, open())))), arrived], [503, [SIZE]])
      }
    })

    // S3 needs the length of what is sent.
    if (name !== 'S3') {
      test("sends a child process's stdout once", async (t) => {
        const { url, arrived, file } = await setUp(t)
        const { stdout } = spawn('cat', [file])
        assert.deepEqual([statusOf(await errorOf(retry(send, argsFor(url, stdout)))), arrived], [503, [SIZE]])
      })
    }

    test('sends the whole file again from an args function', async (t) => {
      const { url, arrived, open } = await setUp(t)
      await retry(send, () => argsFor(url, open()))
      assert.deepEqual(arrived, [SIZE, SIZE])
    })

    // got refuses a stream that has ended.
    if (name === 'got') return

    test('sends an empty file again', async (t) => {
      const { url, arrived, open } = await setUp(t, 0)
      const stream = open()
      // axios cancels a request if its file closes meanwhile, and that would cost a third attempt.
      await retry(send, argsFor(url, stream), { onRetry: () => stream.closed || once(stream, 'close') })
      assert.deepEqual(arrived, [0, 0])
    })
  })
}

// These two read by an iterator, so a second request would get none of the bytes.
for (const name of ['got', 'fetch']) {
  test(`${name}: a timeout before the first chunk is not retried`, async (t) => {
    const [send, argsFor] = clients[name]
    const { url, arrived, open } = await setUp(t)
    const late = new PassThrough()
    const sends = []
    const call = retry((...args) => sends[sends.push(send(...args)) - 1], argsFor(url, late), {
      attemptTimeout: 500,
    })
    assert.equal((await errorOf(call)).code, 'ERR_ATTEMPT_TIMEOUT')
    open().pipe(late)
    await Promise.allSettled(sends)
    assert.deepEqual(arrived, [SIZE])
  })
}

function oldReadable() {
  const stream = new OldReadable({ read() {} })
  stream.push(Buffer.alloc(SIZE, MARK))
  stream.push(null)
  return stream
}

function formWith(stream) {
  const form = new FormData()
  form.append('file', stream)
  return form
}

const openai = (baseURL) => new OpenAI({ baseURL, apiKey: 'dummy', maxRetries: 0 })

/** Each other kind of body: the client that sends it, and how to make it. */
const bodies = {
  'a web stream': [clients.fetch, ({ open }) => ReadableStream.from(open())],
  'a generator': [clients.got, ({ open }) => open().iterator()],
  'tar.c()': [clients['axios.put'], ({ file }) => tar.c({ cwd: dirname(file) }, ['file'])],
  'got.stream()': [clients.undici, ({ source }) => got.stream(source)],
  'sharp()': [
    clients['axios.put'],
    () => sharp({ create: { width: 500, height: 500, channels: 4, background: 'white' } }).raw(),
  ],
  'readable-stream 3': [clients['axios.put'], oldReadable],
  'form-data': [clients['axios.put'], ({ open }) => formWith(open())],
  "openai's file": [
    [(url, options) => openai(url).files.create(options), (url, file) => [url, { file, purpose: 'batch' }]],
    ({ open }) => open(),
  ],
  "S3's command": [
    [
      (url, command) => s3At(url, { requestChecksumCalculation: 'WHEN_REQUIRED' }).send(command),
      (url, Body) => [url, new PutObjectCommand({ Bucket: 'bucket', Key: 'key', Body })],
    ],
    ({ open }) => open(),
  ],
}

for (const [name, [[send, argsFor], make]] of Object.entries(bodies)) {
  test(`${name} is sent once, or whole again if an args function makes it anew`, async (t) => {
    const { url: source } = await serve(t, answer(200, Buffer.alloc(SIZE, MARK)))
    const anew = await setUp(t)
    await retry(send, () => argsFor(anew.url, make({ ...anew, source })))
    assert.deepEqual(anew.arrived, [SIZE, SIZE])

    for (const start of ways(send)) {
      const place = await setUp(t)
      const error = await errorOf(start(argsFor(place.url, make({ ...place, source }))))
      assert.deepEqual([statusOf(error), place.arrived], [503, [SIZE]])
    }
  })
}

test("the README's way to get a signal does not send a file empty", async (t) => {
  const { url, arrived, open } = await setUp(t)
  const file = open()
  const error = await errorOf(retry(axios.put, ({ signal }) => [url, file, { signal, proxy: false }]))
  assert.deepEqual([statusOf(error), arrived], [503, [SIZE]])
})

const downloads = {
  pipeline: async (url, file) => pipeline((await fetchOk(url)).body, file),
  async write(url, file) {
    for await (const chunk of (await fetchOk(url)).body) file.write(chunk)
    await once(file.end(), 'close')
  },
  async pipe(url, file) {
    const { data } = await axios.get(url, { responseType: 'stream', proxy: false })
    await Promise.all([once(data, 'end'), once(data.pipe(file), 'close')])
  },
}

for (const [name, download] of Object.entries(downloads)) {
  test(`a download by ${name} to an open file is retried after a 503, and not after a cut`, async (t) => {
    const path = join(temporaryFolder(t), 'file')
    const whole = answer(200, Buffer.alloc(SIZE))
    const busy = await serve(t, answer(503), whole)
    await retry(download, [busy.url, fs.createWriteStream(path)])
    assert.equal(fs.statSync(path).size, SIZE)

    const cutShort = (_request, response) =>
      response
        .writeHead(200, { 'Content-Length': SIZE })
        .write(Buffer.alloc(SIZE / 2), () => response.destroy())
    const broken = await serve(t, cutShort, whole)
    const file = fs.createWriteStream(path)
    t.after(() => file.close())
    const reason = await retry(download, [broken.url, file], { fallback: ({ reason }) => reason })
    assert.deepEqual([reason, broken.requests.length], ['unrepeatable', 1])
  })
}
