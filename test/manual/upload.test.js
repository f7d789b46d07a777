import assert from 'node:assert/strict'
import { randomBytes } from 'node:crypto'
import fs from 'node:fs'
import http from 'node:http'
import { join } from 'node:path'
import { buffer } from 'node:stream/consumers'
import { pipeline } from 'node:stream/promises'
import { describe, test } from 'node:test'
import { answer, closed, freePort, reset, serve, silence, temporaryFolder } from '../support/real.js'
import { hang } from '../support/time.js'
import { paste } from './examples/run.js'
import { eventually, getJson, httpError, openFilesIn, settle, times, watchedController } from './trouble.js'

const content = randomBytes(1_000_000)
const checking = async (request, response) => response.end(`${content.equals(await buffer(request))}`)

/** A file to upload, and `leftOpen()`, which counts the files that have been opened since and not closed. */
function newFile(t) {
  const folder = temporaryFolder(t)
  const path = join(folder, 'a.bin')
  fs.writeFileSync(path, content)
  const before = openFilesIn(folder)
  return { folder, path, leftOpen: () => Math.max(0, openFilesIn(folder) - before) }
}

const senders = {
  fetch: (url) => (body, signal) => getJson(url, { method: 'PUT', body, duplex: 'half', signal }),
  'node:http': (url) => (stream, signal) =>
    new Promise((resolve, reject) => {
      const request = http.request(url, { method: 'PUT', signal, agent: false }, (response) => {
        if (response.statusCode === 200) resolve(buffer(response).then(JSON.parse))
        else reject(httpError(response.resume().statusCode))
      })
      pipeline(stream, request.on('error', reject)).catch(reject)
    }),
}

for (const [name, sendTo] of Object.entries(senders)) {
  describe(`uploadFile by ${name}`, () => {
    const uploadFile = paste('uploadFile')

    test('sends the whole file after an early 503 or a reset, 20 at once, and leaves none open', async (t) => {
      const { signal } = watchedController(t)
      const { path, leftOpen } = newFile(t)
      const servers = await Promise.all(times(20, (n) => serve(t, n % 2 ? answer(503) : reset, checking)))
      const results = await Promise.all(servers.map(({ url }) => uploadFile(path, sendTo(url), signal)))
      assert.deepEqual([results, leftOpen()], [Array(20).fill(true), 0])
    })

    test('gives up after five refused connections, and leaves no file open', async (t) => {
      const { path, leftOpen } = newFile(t)
      const send = t.mock.fn(sendTo(`http://127.0.0.1:${await freePort()}/`))
      const { error } = await settle(uploadFile(path, send))
      assert.deepEqual(
        [(error.cause ?? error).code, send.mock.callCount(), leftOpen()],
        ['ECONNREFUSED', 5, 0],
      )
    })

    test('closes the file and the request at an abort', async (t) => {
      const controller = watchedController(t)
      const { path, leftOpen } = newFile(t)
      const { url, requests } = await serve(t, silence)
      const call = settle(uploadFile(path, sendTo(url), controller.signal))
      await eventually(() => requests.length)
      controller.abort('stop')
      assert.deepEqual([await call, leftOpen()], [{ error: 'stop' }, 0])
      await closed(requests[0].resume())
    })

    test('rejects, and does not crash, for a file that cannot be read', async (t) => {
      const { folder } = newFile(t)
      const { url } = await serve(t, silence)
      const { error } = await settle(uploadFile(folder, sendTo(url)))
      assert.equal((error.cause ?? error).code, 'EISDIR')
    })
  })
}

test('uploadFile sends nothing for a missing file, or after an abort before the file is open', async (t) => {
  const { path, leftOpen } = newFile(t)
  const send = t.mock.fn()
  const uploadFile = paste('uploadFile')
  await assert.rejects(uploadFile(`${path}.missing`, send), { code: 'ENOENT' })
  const controller = watchedController(t)
  const call = settle(uploadFile(path, send, controller.signal))
  controller.abort('stop')
  const outcomes = [await call, await settle(uploadFile(path, send, controller.signal))]
  assert.deepEqual([outcomes, send.mock.callCount(), leftOpen()], [Array(2).fill({ error: 'stop' }), 0, 0])
})

test('uploadFile closes the file though send never reads it, whether that hangs, is refused or succeeds', async (t) => {
  const { path, leftOpen } = newFile(t)
  const uploadFile = paste('uploadFile', { ATTEMPTS: 2, UPLOAD_MS: 500 })
  for (const [step, calls] of [
    [hang, 2],
    [() => Promise.reject(httpError(413)), 1],
    [async () => 'ok', 1],
  ]) {
    const send = t.mock.fn(step)
    await settle(uploadFile(path, send))
    assert.deepEqual([send.mock.callCount(), leftOpen()], [calls, 0])
  }
})

test("inside withToken's call, uploadFile sends the whole file again after a 401", async (t) => {
  const { path, leftOpen } = newFile(t)
  const { url } = await serve(
    t,
    (request, response) => buffer(request).then(() => response.writeHead(401).end()),
    checking,
  )
  const call = paste('withToken')('old', async () => 'new')
  assert.deepEqual([await call(() => paste('uploadFile')(path, senders.fetch(url))), leftOpen()], [true, 0])
})
