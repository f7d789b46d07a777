import assert from 'node:assert/strict'
import { randomBytes } from 'node:crypto'
import fs from 'node:fs'
import { join } from 'node:path'
import { describe, test } from 'node:test'
import { retryTransient } from '../../src/transient.ts'
import {
  answer,
  closed,
  cut,
  endless,
  reset,
  serve,
  silence,
  stall,
  temporaryFolder,
} from '../support/real.js'
import { runRecipe } from './examples/run.js'
import { eventually, fetchOk, openFilesIn, times, watchedController } from './trouble.js'

const content = randomBytes(1_000_000)
const whole = answer(200, content)

/** Runs the example `count` times at once, over a file that holds 'old'. Checks that it leaves no other file, and none open. */
async function download(t, url, { count = 1, shutdown = new AbortController() } = {}) {
  const [folder, home] = [temporaryFolder(t), process.cwd()]
  fs.writeFileSync(join(folder, 'b.txt'), 'old')
  const before = openFilesIn(folder)
  process.chdir(folder)
  try {
    const scope = { retryTransient, fetchOk, fs, url, shutdown, console: { log() {} } }
    const errors = await Promise.all(times(count, () => runRecipe('.part', scope)))
    await eventually(() => fs.readdirSync(folder).length === 1 && openFilesIn(folder) <= before)
    const bytes = fs.readFileSync('b.txt')
    return {
      errors: errors.filter(Boolean),
      holds: bytes.equals(content) ? 'all' : `${bytes.subarray(0, 9)}`,
    }
  } finally {
    process.chdir(home)
  }
}

describe('the example of a download', () => {
  test('starts over after a cut and a 503', async (t) => {
    const { url, requests } = await serve(t, cut, answer(503), whole)
    assert.deepEqual([await download(t, url), requests.length], [{ errors: [], holds: 'all' }, 3])
  })

  test('leaves one whole file when 20 run at once', async (t) => {
    const { url } = await serve(t, ...Array(20).fill(cut), whole)
    const shutdown = watchedController(t)
    assert.deepEqual(await download(t, url, { count: 20, shutdown }), { errors: [], holds: 'all' })
  })

  test('leaves the old file, and no connection, after a failure that never ends or is permanent', async (t) => {
    for (const [handler, attempts] of [
      [cut, 3],
      [reset, 3],
      [endless(503), 3],
      [endless(404), 1],
    ]) {
      const { url, requests } = await serve(t, handler)
      const { errors, holds } = await download(t, url)
      assert.deepEqual([errors.length, holds, requests.length], [1, 'old', attempts])
      await Promise.all(requests.map(closed))
    }
  })

  test('leaves the old file, and no connection, at a shutdown before the body or within it', async (t) => {
    for (const handler of [silence, stall]) {
      const shutdown = watchedController(t)
      const { url, requests } = await serve(t, (request, response) => {
        handler(request, response)
        setTimeout(() => shutdown.abort('stop'), 100)
      })
      assert.deepEqual(await download(t, url, { shutdown }), { errors: ['stop'], holds: 'old' })
      await closed(requests[0])
    }
  })

  test('saves a cut that fetch cannot see, as its limits say', async (t) => {
    const { url } = await serve(t, (request) => request.socket.end('HTTP/1.1 200 OK\r\n\r\nstart'))
    assert.deepEqual(await download(t, url), { errors: [], holds: 'start' })
  })
})
