import assert from 'node:assert/strict'
import { test } from 'node:test'
import { format } from 'node:util'
import retry from '../../src/index.ts'
import { isTransient, retryTransient, statusOf } from '../../src/transient.ts'
import { answer, freePort, serve, serveOn } from '../support/real.js'
import { runRecipe } from './examples/run.js'
import { getJson } from './trouble.js'

test('the recipe for only some errors retries a refused connection and its own status, and not a 404', async (t) => {
  const port = await freePort()
  let server
  const onRetry = async () => {
    server ??= await serveOn(t, { port }, [answer(423), answer(404), answer(200, '1')])
  }
  const log = t.mock.fn()
  await runRecipe('=== 423', {
    retryTransient: (fn, config) => retryTransient(fn, { ...config, onRetry, interval: 0, retriesMax: 9 }),
    isTransient,
    statusOf,
    api: { getOrder: () => getJson(`http://127.0.0.1:${port}/`) },
    console: { log },
  })
  assert.deepEqual([log.mock.calls[0].arguments, server.requests.length], [['HTTP 404'], 2])
})

test('the recipe for logging shows the code of the cause, and counts 250 failures as 250', async (t) => {
  const { url } = await serve(t, (request) => request.socket.destroy())
  const lines = []
  const print = (...values) => lines.push(format(...values))
  await runRecipe('gave up at attempt', {
    retry: (fn, config) => retry(fn, { ...config, interval: 0, retriesMax: 250 }),
    statusOf,
    db: { query: () => fetch(url) },
    console: { warn: print, error: print },
  })
  assert.equal(
    lines.filter((line) => /fetch failed.*causeCode: '(UND_ERR_SOCKET|ECONNRESET)'/s.test(line)).length,
    250,
  )
  assert.match(lines.at(-1), /^gave up at attempt 250: retriesMax/)
})
