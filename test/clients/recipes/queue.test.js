// The manual's example of p-queue, against nginx.
import assert from 'node:assert/strict'
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import PQueue from 'p-queue'
import { retryFetch } from '../../../src/fetch.ts'
import { runRecipe } from '../../manual/examples/run.js'
import { watchedController } from '../../manual/trouble.js'
import { answer, serve } from '../../support/real.js'
import { startNginx } from '../servers.js'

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
