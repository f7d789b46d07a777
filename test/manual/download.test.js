import assert from 'node:assert/strict'
import { randomBytes } from 'node:crypto'
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { describe, test } from 'node:test'
import { gzipSync } from 'node:zlib'
import undici from 'undici'
import { answer, closed, endless, reset, serve, silence, temporaryFolder } from '../support/real.js'
import { paste } from './examples/run.js'
import { eventually, openFilesIn, settle, times, watchedController } from './trouble.js'

const download = paste('download', { RESUME_MS: 1 })
const [first, second] = times(2, () => randomBytes(100_000))
const STRONG = { ETag: '"first"' }
const OLD_DATE = { 'Last-Modified': 'Sun, 06 Nov 1994 08:49:37 GMT' }

/**
 * Downloads from a server whose nth answer is `answers[n]`, over a file that holds 'old'. An answer is a handler, or tells
 * `serveFile` what to do. Gives the `error`, what `path` holds, and the offset that each request asked for.
 */
async function play(t, answers, options, run = download) {
  const folder = temporaryFolder(t)
  const path = join(folder, 'file')
  writeFileSync(path, 'old')
  const before = openFilesIn(folder)
  const saved = () =>
    readdirSync(folder).flatMap((name) => (name === 'file' ? [] : statSync(join(folder, name)).size))[0]
  const handlers = answers.map((each) => (typeof each === 'function' ? each : serveFile(each, saved)))
  const { url, requests } = await serve(t, ...handlers)
  const { error } = await settle(run(url, path, options))
  assert.deepEqual([readdirSync(folder), openFilesIn(folder) <= before], [['file'], true])
  const bytes = readFileSync(path)
  const holds = bytes.equals(first) ? 'first' : bytes.equals(second) ? 'second' : `${bytes.subarray(0, 9)}`
  return { error, holds, offsets: requests.map(offsetOf), requests }
}

const offsetOf = ({ headers }) => Number(/^bytes=(\d+)-$/.exec(headers.range)?.[1] ?? 0)

/** Serves `body` as RFC 9110 says, unless told otherwise. With `cutAt`, it calls `cut` once that much has been saved. */
const serveFile =
  ({ body = first, headers = STRONG, ranges = 'checked', shift = 0, end = body.length, cutAt, cut }, saved) =>
  async (request, response) => {
    const isCurrent = request.headers['if-range'] === (headers.ETag ?? headers['Last-Modified'])
    const isRange = offsetOf(request) > 0 && { checked: isCurrent, unchecked: true, none: false }[ranges]
    const start = isRange ? offsetOf(request) + shift : 0
    if (start >= body.length)
      return response.writeHead(416, { 'Content-Range': `bytes */${body.length}` }).end()
    const range = isRange && { 'Content-Range': `bytes ${start}-${end - 1}/${body.length}` }
    // Without a length, the body is chunked, and can be cut after its last byte.
    const length = cutAt !== body.length && { 'Content-Length': end - start }
    response.writeHead(isRange ? 206 : 200, { ...headers, ...range, ...length })
    if (!cutAt) return response.end(body.subarray(start, end))
    response.write(body.subarray(start, cutAt))
    await eventually(() => (headers['Content-Encoding'] ? saved() > 0 : saved() === cutAt))
    if (cut) cut()
    else response.destroy()
  }

/** Sends `first` from `start` to `end`, with neither a length nor chunks, and closes the connection. */
const untilClose =
  (end, start = 0) =>
  (request) => {
    const status = start ? `206 Partial\r\nContent-Range: bytes ${start}-99999/100000` : '200 OK'
    request.socket.write(`HTTP/1.1 ${status}\r\nETag: ${STRONG.ETag}\r\n\r\n`)
    request.socket.end(first.subarray(start, end))
  }

describe('download', () => {
  const cutAt = 40_000
  const changed = { body: second, headers: { ETag: '"second"' } }
  const withHeaders = (headers) => [{ headers, cutAt }, { headers }]
  const compressed = { body: gzipSync(first), headers: { ...STRONG, 'Content-Encoding': 'gzip' } }

  for (const [name, [answers, holds, offsets]] of Object.entries({
    'resumes by a strong ETag': [withHeaders(STRONG), 'first', [0, cutAt]],
    'starts over with only a date': [withHeaders(OLD_DATE), 'first', [0, 0]],
    'resumes after a 503 and a reset': [
      [{ cutAt }, answer(503), reset, {}],
      'first',
      [0, cutAt, cutAt, cutAt],
    ],
    'asks for the rest after a range that stops short': [
      [{ cutAt }, { end: 70_000 }, {}],
      'first',
      [0, cutAt, 70_000],
    ],
    'resumes any number of times while it gets further': [
      [...times(19, (n) => ({ cutAt: 5000 * (n + 1) })), {}],
      'first',
      times(20, (n) => 5000 * n),
    ],
    'starts over if the file has changed': [[{ cutAt }, changed], 'second', [0, cutAt]],
    'resumes the new file after a change': [
      [{ cutAt }, { ...changed, cutAt: 1000 }, changed],
      'second',
      [0, cutAt, 1000],
    ],
    'starts over if the server ignores If-Range': [
      [{ cutAt }, { ...changed, ranges: 'unchecked' }],
      'second',
      [0, cutAt, 0],
    ],
    'starts over if the server has no ranges': [[{ cutAt }, { ranges: 'none' }], 'first', [0, cutAt]],
    'starts over after a range that begins elsewhere': [[{ cutAt }, { shift: -10 }], 'first', [0, cutAt, 0]],
    'starts over after a cut behind the last byte': [
      [{ cutAt: first.length }, {}],
      'first',
      [0, first.length, 0],
    ],
    'starts over after any other 416': [
      [{ cutAt }, answer(416, '', { 'Content-Range': 'bytes */9' }), {}],
      'first',
      [0, cutAt, 0],
    ],
    'starts over under Content-Encoding: identity': [
      withHeaders({ ...STRONG, 'Content-Encoding': 'identity' }),
      'first',
      [0, 0],
    ],
    'takes a 200 with a Content-Range for a range': [
      [
        { cutAt },
        answer(200, first.subarray(cutAt), { ...STRONG, 'Content-Range': `bytes ${cutAt}-99999/100000` }),
      ],
      'first',
      [0, cutAt],
    ],
    'starts over after a range without its ETag': [
      [{ cutAt }, { headers: {}, ranges: 'unchecked' }],
      'first',
      [0, cutAt, 0],
    ],
    'never replaces a whole body of unknown length with a cut one': [
      [untilClose(), untilClose(cutAt)],
      'first',
      [0],
    ],
    'resumes a range without a length whose connection closes early': [
      [{ cutAt }, untilClose(50_000, cutAt), {}],
      'first',
      [0, cutAt, 50_000],
    ],
    'starts over without a validator': [withHeaders({}), 'first', [0, 0]],
    'starts over for a weak ETag, even beside a date': [
      withHeaders({ ETag: 'W/"a"', ...OLD_DATE }),
      'first',
      [0, 0],
    ],
    'starts over for a compressed body': [[{ ...compressed, cutAt }, compressed], 'first', [0, 0]],
    'starts over after a range of a compressed body': [[{ cutAt }, compressed], 'first', [0, cutAt, 0]],
    'saves an empty file': [[answer(200, '')], '', [0]],
  })) {
    test(name, async (t) => {
      const { requests: _requests, ...outcome } = await play(t, answers)
      assert.deepEqual(outcome, { error: undefined, holds, offsets })
    })
  }

  for (const [name, [answers, count]] of Object.entries({
    'a 503 that never ends': [[answer(503)], 3],
    'a body that is always cut at one place': [[{ cutAt, ranges: 'none' }], 4],
    'a 404 after a cut': [[{ cutAt }, answer(404, 'gone')], 2],
    'a 204': [[answer(204)], 1],
    'a part that it never asked for': [[answer(206, 'a', { 'Content-Range': 'bytes 0-0/9' })], 3],
    'a body that is cut at two places in turn': [
      times(9, (n) => ({ cutAt: n % 2 ? 1000 : cutAt, ranges: 'none' })),
      4,
    ],
  })) {
    test(`rejects for ${name}, and leaves the old file as it was`, async (t) => {
      const { error, holds, offsets } = await play(t, answers, {}, paste('download', { ATTEMPTS: 3 }))
      assert.deepEqual([error instanceof Error, holds, offsets.length], [true, 'old', count])
    })
  }

  test('saves a cut that fetch cannot see, as its limits say', async (t) => {
    const { error, holds } = await play(t, [(request) => request.socket.end('HTTP/1.1 200 OK\r\n\r\nstart')])
    assert.deepEqual([error, holds], [undefined, 'start'])
  })

  test('waits before it resumes, and ends that wait at an abort', async (t) => {
    const patient = paste('download', { RESUME_MS: 1e6 })
    const { error, offsets } = await play(t, [{ cutAt }, {}], { signal: AbortSignal.timeout(1000) }, patient)
    assert.deepEqual([error.name, offsets], ['TimeoutError', [0]])
  })

  test('sends its headers with every request, in each form that fetch takes, and still asks for no encoding', async (t) => {
    const given = { Authorization: 'secret', 'accept-encoding': 'gzip' }
    for (const headers of [given, new Headers(given), Object.entries(given)]) {
      const { holds, requests } = await play(t, [{ cutAt }, answer(503), {}], { headers })
      assert.deepEqual(
        [
          holds,
          requests.map(({ headers }) => [headers.authorization, /gzip/.test(headers['accept-encoding'])]),
        ],
        ['first', Array(3).fill(['secret', false])],
      )
    }
  })

  test('sends a header of its own on to another origin, but not Authorization', async (t) => {
    const other = await serve(t, answer(200, first))
    const { holds } = await play(t, [answer(302, '', { Location: other.url })], {
      headers: { Authorization: 'secret', 'X-Api-Key': 'key' },
    })
    const [{ headers }] = other.requests
    assert.deepEqual([holds, headers.authorization, headers['x-api-key']], ['first', undefined, 'key'])
  })

  test('takes a name of 255 bytes', async (t) => {
    const path = join(temporaryFolder(t), 'n'.repeat(255))
    await download((await serve(t, answer(200, 'hello'))).url, path)
    assert.equal(readFileSync(path, 'utf8'), 'hello')
  })

  test('closes the body of a failing status', async (t) => {
    const { holds, requests } = await play(t, [endless(503), {}])
    assert.equal(holds, 'first')
    await closed(requests[0])
  })

  test('resumes once fetch has given up a silent server', async (t) => {
    const original = undici.getGlobalDispatcher()
    undici.setGlobalDispatcher(new undici.Agent({ headersTimeout: 1000, bodyTimeout: 1000 }))
    t.after(() => undici.setGlobalDispatcher(original))
    const { holds, offsets } = await play(t, [{ cutAt, cut: silence }, silence, {}])
    assert.deepEqual([holds, offsets], ['first', [0, cutAt, cutAt]])
  })

  test('leaves the old file, and nothing open, at an abort in each stage', async (t) => {
    const inWait = (abort) => (request, response) => {
      answer(503, '', { 'Retry-After': 30, Connection: 'close' })(request, response)
      setTimeout(abort, 200)
    }
    for (const stage of [(abort) => abort(), (abort) => abort, (cut) => ({ cutAt, cut }), inWait]) {
      const controller = watchedController(t)
      const { error, holds, requests } = await play(t, [stage(() => controller.abort('stop')) ?? {}], {
        signal: controller.signal,
      })
      assert.deepEqual([error, holds], ['stop', 'old'])
      await Promise.all(requests.map(closed))
    }
  })

  test('leaves one whole file when 20 run at once to one path, on one signal', async (t) => {
    const { signal } = watchedController(t)
    const folder = temporaryFolder(t)
    const { url } = await serve(
      t,
      ...Array(10).fill(reset),
      ...times(20, (n) => answer(200, n % 2 ? first : second)),
    )
    await Promise.all(times(20, () => download(url, join(folder, 'file'), { signal })))
    const bytes = readFileSync(join(folder, 'file'))
    assert.deepEqual([readdirSync(folder), bytes.equals(first) || bytes.equals(second)], [['file'], true])
  })

  test('asks for nothing if the folder is missing', async (t) => {
    const { url, requests } = await serve(t, answer(200))
    await assert.rejects(download(url, join(temporaryFolder(t), 'missing/file')), { code: 'ENOENT' })
    assert.equal(requests.length, 0)
  })
})
