// The manual's examples of a job and of streamReply, on openai.
import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import OpenAI from 'openai'
import { retryTransient, statusOf } from '../../../src/transient.ts'
import { paste, runRecipe } from '../../manual/examples/run.js'
import { eventually, times, watchedController } from '../../manual/trouble.js'
import { answer, closed, json, reset, serve, silence } from '../../support/real.js'
import { fail } from '../../support/time.js'

/** The class, with its requests sent to `baseURL`. */
const openAiAt = (baseURL) =>
  class extends OpenAI {
    constructor(options) {
      super({ ...options, baseURL, apiKey: 'dummy' })
    }
  }

describe('the example of a job', () => {
  const batch = (status) => json(200, { id: 'batch', status })
  const run = (url, { shutdown = new AbortController(), edits, ...config } = {}) =>
    runRecipe(
      'openai.batches',
      {
        OpenAI: openAiAt(url),
        retryTransient: (fn, printed) => retryTransient(fn, { ...printed, interval: 5, ...config }),
        batchId: 'batch',
        shutdown,
      },
      edits,
    )

  test('polls through each state that is not final, a 503 and a reset', async (t) => {
    const states = ['validating', 'in_progress', 'finalizing', 'completed'].map(batch)
    const { url, requests } = await serve(t, json(503, {}), reset, ...states)
    assert.deepEqual([await run(url), requests.length], [undefined, 6])
  })

  test('closes a request that hangs, and polls again', async (t) => {
    const { url, requests } = await serve(t, silence, batch('completed'))
    const edits = [['attemptTimeout: 30_000', 'attemptTimeout: 1_500']]
    assert.deepEqual([await run(url, { edits }), requests.length], [undefined, 2])
    await closed(requests[0])
  })

  test('rejects at each other final state, and at a 404', async (t) => {
    for (const [handler, message] of [
      ...['failed', 'expired', 'cancelled'].map((status) => [batch(status), RegExp(`ended as ${status}`)]),
      [json(404, {}), /404/],
    ]) {
      const { url, requests } = await serve(t, batch('cancelling'), handler)
      assert.match((await run(url)).message, message)
      assert.equal(requests.length, 2)
    }
  })

  test('rejects with the running job at the deadline, and closes the request', async (t) => {
    const { url, requests } = await serve(t, batch('in_progress'), silence)
    const { code, result } = await run(url, { maxTime: 2000 })
    assert.deepEqual([code, result.status], ['ERR_UNTIL', 'in_progress'])
    await closed(requests[1])
  })

  test('ends 20 polls at a shutdown, and closes their requests', async (t) => {
    const shutdown = watchedController(t)
    const { url, requests } = await serve(t, silence)
    const calls = times(20, () => run(url, { shutdown }))
    await eventually(() => requests.length === 20)
    shutdown.abort('stop')
    assert.deepEqual(await Promise.all(calls), Array(20).fill('stop'))
    await Promise.all(requests.map(closed))
  })
})

describe('the example of streamReply', { concurrency: true }, () => {
  const event = (data) => `data: ${JSON.stringify(data)}\n\n`
  const piece = (content) => event({ choices: [{ index: 0, delta: { content } }] })
  // Azure's content filter sends both of these.
  const start = event({ choices: [] }) + event({ choices: [{ index: 0 }] }) + piece('')
  const failure = event({ error: { type: 'server_error', code: 'server_is_overloaded', message: 'trouble' } })

  /** Sends `text`, and then calls `next` with the response. */
  const streaming = (text, next) => (_request, response) => {
    response.writeHead(200, { 'Content-Type': 'text/event-stream' }).flushHeaders()
    response.write(text, () => next?.(response))
  }
  const ending = (text) => streaming(text, (response) => response.end())

  const whole = ending(`${start}${piece('one')}${piece(' two')}data: [DONE]\n\n`)

  /** Gives the example's `error` and the `reply` that it showed. `onShown` runs after each piece. */
  async function run(url, { shutdown = new AbortController(), onShown = () => {} } = {}) {
    const shown = []
    const show = (text) => onShown(shown.push(text))
    const scope = { OpenAI: openAiAt(url), streamReply: paste('streamReply'), model: 'model', messages: [] }
    return { error: await runRecipe('openai.chat', { ...scope, show, shutdown }), reply: shown.join('') }
  }

  for (const [name, trouble] of Object.entries({
    'a 503': answer(503),
    'a reset': reset,
    'an error inside the stream': streaming(start + failure),
    'a cut': streaming(start, (response) => response.destroy()),
  })) {
    test(`retries ${name} before the first text`, async (t) => {
      const { url, requests } = await serve(t, trouble, whole)
      assert.deepEqual([await run(url), requests.length], [{ error: undefined, reply: 'one two' }, 2])
      if (name !== 'a 503') await closed(requests[0])
    })
  }

  for (const [name, trouble, message] of [
    ['an error inside the stream', (response) => response.write(failure), /trouble/],
    ['a cut', (response) => response.destroy(), /terminated|Connection error/],
    ['an error from show', fail, /failed/],
  ]) {
    test(`rejects on ${name} after the first text, closes the request, and sends no other`, async (t) => {
      const arriving = Promise.withResolvers()
      const { url, requests } = await serve(t, streaming(start + piece('one'), arriving.resolve), whole)
      const { error, reply } = await run(url, { onShown: () => arriving.promise.then(trouble) })
      assert.match(error.message, message)
      assert.deepEqual([reply, requests.length], ['one', 1])
      await closed(requests[0])
    })
  }

  test('rejects after three streams that fail, after three 503s, and after one 401', async (t) => {
    for (const [handler, expected, count] of [
      [streaming(start + failure), /trouble/, 3],
      [answer(503), /503/, 3],
      [answer(401), /401/, 1],
    ]) {
      const { url, requests } = await serve(t, handler)
      const { error } = await run(url)
      assert.match(`${error.message} ${statusOf(error)}`, expected)
      assert.equal(requests.length, count)
    }
  })

  test('closes 20 streams at an abort, whether they have begun or not, and each call rejects', async (t) => {
    const shutdown = watchedController(t)
    const { url, requests } = await serve(t, ...Array(10).fill(silence), streaming(start + piece('one')))
    const onShown = t.mock.fn()
    const calls = times(20, () => run(url, { shutdown, onShown }))
    await eventually(() => onShown.mock.callCount() === 10)
    shutdown.abort('stop')
    assert.deepEqual(
      (await Promise.all(calls)).map(({ error }) => error),
      Array(20).fill('stop'),
    )
    await Promise.all(requests.map(closed))
  })

  test('takes a stream that is ended cleanly but early for a complete one', async (t) => {
    const { url } = await serve(t, ending(start + piece('one')))
    assert.deepEqual(await run(url), { error: undefined, reply: 'one' })
  })
})
