// The manual's recipes for rate limits and downloads, against nginx.
import assert from 'node:assert/strict'
import { randomBytes } from 'node:crypto'
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import PQueue from 'p-queue'
import { retryFetch } from '../../src/fetch.ts'
import { paste, runRecipe } from '../manual/examples/run.js'
import { eventually, times, watchedController } from '../manual/trouble.js'
import { answer, serve, temporaryFolder } from '../support/real.js'
import { sleep } from '../support/time.js'
import { startNginx } from './servers.js'

async function limitedNginx(t) {
  const { url, folder } = await startNginx(
    t,
    'limit_req_zone $server_port zone=all:1m rate=50r/s; limit_req zone=all burst=5 nodelay;',
  )
  writeFileSync(join(folder, 'index.html'), 'ok')
  return url
}

/** Runs the example of p-queue. Gives its `error`, the `texts` that came, and how many tasks the `queue` has had. */
async function runQueued(urls, shutdown = new AbortController()) {
  const outcome = { texts: [], tasks: 0 }
  outcome.error = await runRecipe('new PQueue', {
    PQueue: class extends PQueue {
      constructor(options) {
        super(options)
        outcome.queue = this.on('add', () => outcome.tasks++)
      }
    },
    retryFetch: async (...args) => outcome.texts.push(await (await retryFetch(...args)).text()),
    urls,
    shutdown,
  })
  return outcome
}

test('p-queue gets 100 of 100 through 50 requests a second', async (t) => {
  const { error, texts, tasks } = await runQueued(Array(100).fill(await limitedNginx(t)))
  t.diagnostic(`${tasks} requests`)
  assert.deepEqual([error, texts], [undefined, Array(100).fill('ok')])
})

test('every attempt goes through p-queue, also under a failure that never ends', async (t) => {
  const { url, requests } = await serve(t, answer(503, 'busy'))
  const { texts, tasks } = await runQueued(Array(20).fill(url))
  assert.deepEqual([texts, tasks, requests.length], [Array(20).fill('busy'), 60, 60])
})

test('a shutdown empties p-queue', async (t) => {
  const shutdown = watchedController(t)
  const { url, requests } = await serve(t, () => shutdown.abort('stop'))
  const { error, queue } = await runQueued(Array(1000).fill(url), shutdown)
  await queue.onIdle()
  assert.deepEqual([error, requests.length < 100], ['stop', true])
})

test("shareRateLimit takes nginx's 503 for a refusal only once that is in STATUSES", async (t) => {
  const url = await limitedNginx(t)
  async function statusesBy(call) {
    const responses = await Promise.all(times(15, () => call(() => fetch(url))))
    return new Set(responses.map(({ status }) => status))
  }
  const many = (call) => Promise.all(times(4, () => statusesBy(call)))
  assert.deepEqual(
    await statusesBy(paste('shareRateLimit', { STATUSES: '[429, 403, 503]' })()),
    new Set([200]),
  )
  assert.ok((await many(paste('shareRateLimit')())).some((statuses) => statuses.has(503)))
})

test('download resumes a private file after nginx has been down for 20 seconds, with the shortest waits', async (t) => {
  t.mock.method(Math, 'random', () => 0)
  const { url, folder, crash } = await startNginx(
    t,
    'limit_rate 4m; auth_basic private; auth_basic_user_file users;',
  )
  const content = randomBytes(12_000_000)
  writeFileSync(join(folder, 'file'), content)
  writeFileSync(join(folder, 'users'), 'ada:{PLAIN}secret\n')
  const target = temporaryFolder(t)
  const download = (options) => paste('download')(`${url}file`, join(target, 'file'), options)
  await assert.rejects(download(), /401/)
  const call = download({ headers: { Authorization: `Basic ${btoa('ada:secret')}` } })
  await eventually(() => readdirSync(target).some((name) => statSync(join(target, name)).size > 1_000_000))
  await Promise.all([crash(() => sleep(20_000)), call])
  assert.deepEqual(
    [readdirSync(target), readFileSync(join(target, 'file')).equals(content)],
    [['file'], true],
  )
  await eventually(() => / 206 /.test(readFileSync(join(folder, 'access.log'), 'utf8')))
})
