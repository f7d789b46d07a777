// A stream in `args`, on real clients. The server counts the bytes of each request that it takes whole.
import assert from 'node:assert/strict'
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import fs from 'node:fs'
import { join } from 'node:path'
import { PassThrough } from 'node:stream'
import { buffer } from 'node:stream/consumers'
import { describe, test } from 'node:test'
import { PutObjectCommand } from '@aws-sdk/client-s3'
import axios from 'axios'
import got from 'got'
import { request } from 'undici'
import retry from '../../src/index.ts'
import { statusOf } from '../../src/transient.ts'
import { withRetry } from '../../src/wrap.ts'
import { fetchOk } from '../manual/trouble.js'
import { serve, temporaryFolder } from '../support/real.js'
import { s3At } from './http-clients.js'
import { errorOf } from './record.js'

const SIZE = 1_000_000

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
  fs.writeFileSync(file, Buffer.alloc(size))
  const arrived = []
  const { url } = await serve(t, (incoming, response) =>
    buffer(incoming).then(
      ({ length }) => response.writeHead(arrived.push(length) > 1 ? 200 : 503).end(),
      () => {},
    ),
  )
  return { url, arrived, open: () => fs.createReadStream(file) }
}

for (const [name, [send, argsFor]] of Object.entries(clients)) {
  describe(name, () => {
    test('sends a stream in args once, and rejects with the 503', async (t) => {
      for (const start of [(args) => retry(send, args), (args) => withRetry(send)(...args)]) {
        const { url, arrived, open } = await setUp(t)
        assert.deepEqual([statusOf(await errorOf(start(argsFor(url, open())))), arrived], [503, [SIZE]])
      }
    })

    // S3 needs the length of what is sent.
    if (name !== 'S3') {
      test("sends a child process's stdout once", async (t) => {
        const { url, arrived } = await setUp(t)
        const { stdout } = spawn('head', ['-c', `${SIZE}`, '/dev/zero'])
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
