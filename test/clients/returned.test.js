// Clients that return a failure rather than throw it, and the line of docs/transient.md that mends this.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import { createClient } from '@supabase/supabase-js'
import undici, { request } from 'undici'
import undici6 from 'undici6'
import { isTransient, retryTransient, statusOf } from '../../src/transient.ts'
import { answer, json, reset, serve } from '../support/real.js'
import { returningClients } from './http-clients.js'
import { record } from './record.js'

const clients = {
  fetch: (url) => fetch(url),
  "undici's request": (url) => request(url),
  // An insert, since it retries a read by itself.
  'supabase-js': (url) => createClient(url, 'dummy').from('rows').insert({}),
}

const mended = (send) => async () => {
  const result = await send()
  if (isTransient(result)) throw result
  return result
}

for (const [name, send] of Object.entries(clients)) {
  test(`${name}: a 503 counts as a success until it is thrown`, async (t) => {
    const { url } = await serve(t, answer(503), answer(503), answer(400))
    const summary = ({ value, retries }) => [value.status ?? value.statusCode, retries.length]
    assert.deepEqual(summary(await record(() => send(url))), [503, 0])
    assert.deepEqual(summary(await record(mended(() => send(url)))), [400, 1])
  })
}

test("throwing a result that isTransient accepts misses supabase-js's network failures", async (t) => {
  const { url } = await serve(t, reset)
  const { value, retries } = await record(mended(() => clients['supabase-js'](url)))
  assert.deepEqual([value.status, retries], [0, []])
})

for (const [name, send] of Object.entries({ ...clients, ...returningClients })) {
  test(`${name}: statusOf reads a response, and not its body`, async (t) => {
    const body = { status: 404, statusCode: 404, httpStatus: 404 }
    const { url } = await serve(t, json(401, body), json(503, body), json(200, body))
    for (const status of [401, 503, undefined]) assert.equal(statusOf(await send(url)), status)
  })
}

for (const [version, { Agent, request }] of [
  [6, undici6],
  [7, undici],
]) {
  test(`dump() frees the one connection of undici ${version} after a long or a cut body`, async (t) => {
    const dispatcher = new Agent({ connections: 1 })
    t.after(() => dispatcher.destroy())
    const cut = (_request, response) =>
      response
        .writeHead(503, { 'Content-Length': 100 })
        .write('start', () => setTimeout(() => response.destroy(), 100))
    for (const refusal of [answer(503, Buffer.alloc(500_000)), cut]) {
      const { url } = await serve(t, refusal, answer(200, 'ok'))
      const { body } = await retryTransient(async () => {
        const result = await request(url, { dispatcher })
        if (isTransient(result)) throw await result.body.dump().then(() => result)
        return result
      })
      assert.equal(await body.text(), 'ok')
    }
  })
}
