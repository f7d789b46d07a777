// The manual's example of an upload, on fetch and on S3. Each upload has a process of its own, which an uncaught error would end.
import assert from 'node:assert/strict'
import { fork } from 'node:child_process'
import { randomBytes } from 'node:crypto'
import { once } from 'node:events'
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { buffer, text } from 'node:stream/consumers'
import { describe, test } from 'node:test'
import { eventually } from '../../manual/trouble.js'
import { serve, temporaryFolder } from '../../support/real.js'

const large = randomBytes(30_000_000)

/** The SDK sends a stream as aws-chunked: a length in hex on a line, and that many bytes. */
function withoutAwsChunks(body) {
  const chunks = []
  for (let at = 0, length = 1; length; at += length + 2) {
    const lineEnd = body.indexOf('\r\n', at)
    length = Number.parseInt(body.toString('latin1', at, lineEnd), 16)
    at = lineEnd + 2
    chunks.push(body.subarray(at, at + length))
  }
  return Buffer.concat(chunks)
}

const cutMidway = (request) => request.once('data', () => request.socket.resetAndDestroy())

/** Answers, and neither reads on nor hangs up. So only the client can close the connection. */
const refusing = (status) => (request) =>
  request.once('data', () =>
    request.pause().socket.write(`HTTP/1.1 ${status} No\r\nContent-Length: 0\r\n\r\n`),
  )

/** `handlersOf({ store, abort })` gives the server's handlers. Checks that the process lives, with no file or request left open. */
async function upload(t, client, handlersOf, content = large) {
  const folder = temporaryFolder(t)
  if (content) writeFileSync(join(folder, 'a.txt'), content)
  const stored = []
  async function store(request, response) {
    const body = await buffer(request)
    const bytes = request.headers['content-encoding'] === 'aws-chunked' ? withoutAwsChunks(body) : body
    stored.push(bytes.equals(content) ? 'whole' : bytes.length)
    response.end()
  }
  const abort = (request) => request.once('data', () => request.pause() && child.send('abort'))
  const { url, requests } = await serve(t, ...handlersOf({ store, abort }))
  const child = fork(new URL('upload-child.js', import.meta.url), [client, url, folder], {
    execArgv: ['--import', 'tsx'],
    silent: true,
  })
  t.after(() => child.kill())
  const [exited, stderr] = [once(child, 'exit'), text(child.stderr)]
  const [outcome] = await Promise.race([
    once(child, 'message'),
    exited.then(async () => assert.fail(await stderr)),
  ])
  const unanswered = requests.filter((request) => !request.readableEnded)
  await eventually(() => unanswered.every((request) => request.resume().socket.destroyed))
  assert.equal(child.exitCode, null, child.exitCode && (await stderr))
  child.disconnect()
  assert.equal((await exited)[0], 0, await stderr)
  return { error: outcome.error, status: outcome.status, stored, requests: requests.length }
}

for (const client of ['fetch', 's3']) {
  describe(`an upload by ${client}`, () => {
    test('sends the whole file after a cut and an early 503', async (t) => {
      const outcome = await upload(t, client, ({ store }) => [cutMidway, refusing(503), store])
      assert.deepEqual(outcome, { error: undefined, status: undefined, stored: ['whole'], requests: 3 })
    })

    for (const [name, handler, requests, status] of [
      ['an early 403', refusing(403), 1, 403],
      ['early 503s that never end', refusing(503), 3, 503],
      ['cuts that never end', cutMidway, 3],
    ]) {
      test(`rejects for ${name}`, async (t) => {
        const outcome = await upload(t, client, () => [handler])
        assert.deepEqual(
          [typeof outcome.error, outcome.status, outcome.requests],
          ['string', status, requests],
        )
      })
    }

    test('sends no spent stream after a 307', async (t) => {
      const redirect = (request, response) =>
        buffer(request).then(() => response.writeHead(307, { Location: '/other' }).end())
      const { error, stored, requests } = await upload(
        t,
        client,
        ({ store }) => [redirect, store],
        randomBytes(5),
      )
      assert.deepEqual([typeof error, stored, requests], ['string', [], 1])
    })

    test('sends an empty file and a short one', async (t) => {
      const send = (content) => upload(t, client, ({ store }) => [store], content)
      for (const length of [0, 5]) assert.deepEqual((await send(randomBytes(length))).stored, ['whole'])
    })

    test('rejects for a missing file, and sends nothing', async (t) => {
      const { error, requests } = await upload(t, client, ({ store }) => [store], null)
      assert.deepEqual([error.split(':')[0], requests], ['ENOENT', 0])
    })

    test('rejects at an abort', async (t) =>
      assert.deepEqual(await upload(t, client, ({ abort }) => [abort]), {
        error: 'stop',
        status: undefined,
        stored: [],
        requests: 1,
      }))
  })
}
