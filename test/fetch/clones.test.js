// A clone of a response that is left early, by its reader or by the reader of the original.
import assert from 'node:assert/strict'
import { once } from 'node:events'
import { get } from 'node:http'
import { pipeline } from 'node:stream'
import { test } from 'node:test'
import nodeFetch from 'node-fetch'
import nodeFetch2 from 'node-fetch2'
import { retryFetch } from '../../src/fetch.ts'
import { answer, closed, peek, serve, stall } from '../support/real.js'
import { hang } from '../support/time.js'

// In Node 20 and 22, a plain abort after a peek is an unhandled rejection, which would fail this test.
test('until may read one chunk of a clone and cancel it, and then meet any limit', async (t) => {
  const limits = [
    [() => ({ attemptTimeout: 500 }), 201],
    [() => ({ maxTime: 500 }), 'TimeoutError'],
    [() => ({ signal: AbortSignal.timeout(500) }), 'TimeoutError'],
  ]
  const until = (response) => response.status === 201 || peek(response).then(hang)
  for (const [limit, expected] of limits) {
    const { url, requests } = await serve(t, stall, answer(201))
    const outcome = await retryFetch(url, null, { interval: 0, until, ...limit() }).catch((error) => error)
    assert.equal(outcome.status ?? outcome.name, expected)
    await closed(requests[0])
  }
})

for (const [name, fetch] of Object.entries({ 'node-fetch 3': nodeFetch, 'node-fetch 2': nodeFetch2 })) {
  /** A response whose body has begun, a read of its clone, and the server's side. */
  async function begin(t) {
    let upstream
    const { url } = await serve(t, (_request, response) => {
      upstream = response
      upstream.write('start')
    })
    const response = await retryFetch(url, null, { fetch })
    const ofClone = response
      .clone()
      .text()
      .catch(() => 'failed')
    return { response, ofClone, upstream }
  }

  async function pipeToClientThatLeaves(t, body) {
    let piped
    const { url } = await serve(t, (_request, response) => {
      piped = new Promise((resolve) => pipeline(body, response, resolve))
    })
    const [reply] = await once(get(url), 'response')
    reply.destroy()
    assert.equal((await piped).code, 'ERR_STREAM_PREMATURE_CLOSE')
    await new Promise(setImmediate)
  }

  test(`${name}: a clone reads whole though the original is piped to a client that leaves`, async (t) => {
    const { response, ofClone, upstream } = await begin(t)
    await pipeToClientThatLeaves(t, response.body)
    const rest = 'x'.repeat(1_000_000)
    upstream.end(rest)
    assert.ok((await ofClone) === `start${rest}`)
  })

  // node-fetch 2 does not close a connection when its body is destroyed.
  for (const isCloneFirst of name.endsWith('3') ? [true, false] : []) {
    test(`${name}: the connection closes once the readers of a clone and its original have left, the clone ${isCloneFirst ? 'first' : 'last'}`, async (t) => {
      const { url, requests } = await serve(t, stall)
      const response = await retryFetch(url, null, { fetch })
      const clone = response.clone()
      const leaveClone = async () => {
        for await (const _chunk of clone.body) break
      }
      if (isCloneFirst) await leaveClone()
      await pipeToClientThatLeaves(t, response.body)
      if (!isCloneFirst) await leaveClone()
      await closed(requests[0])
    })
  }

  test(`${name}: a body that is cut after the client has left still fails the clone`, async (t) => {
    const { response, ofClone, upstream } = await begin(t)
    await pipeToClientThatLeaves(t, response.body)
    upstream.destroy()
    assert.equal(await ofClone, 'failed')
  })

  test(`${name}: a clone of a body that has failed fails too`, async (t) => {
    const { url } = await serve(t, stall)
    const response = await retryFetch(url, null, { fetch })
    await new Promise((resolve) => response.body.on('close', resolve).destroy(new Error('cut')))
    await assert.rejects(response.clone().text(), /cut/)
  })

  test(`${name}: a body that is cut fails both a clone and its original`, async (t) => {
    const { response, ofClone, upstream } = await begin(t)
    const ofOriginal = response.text().catch(() => 'failed')
    upstream.destroy()
    assert.deepEqual([await ofOriginal, await ofClone], ['failed', 'failed'])
  })
}
