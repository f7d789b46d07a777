// The manual's streamReply and its examples, on the real clients.
import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import { streamText } from 'ai'
import { statusOf } from '../../src/transient.ts'
import { paste, runRecipe } from '../manual/examples/run.js'
import { eventually, times, watchedController } from '../manual/trouble.js'
import { answer, closed, reset, serve, silence } from '../support/real.js'
import { fail } from '../support/time.js'
import { modelAt, quietly, replyStreams } from './reply-streams.js'

const messages = [{ role: 'user', content: 'Count.' }]

/** Sends `text`, and then calls `next` with the response. */
const streaming = (text, next) => (_request, response) => {
  response.writeHead(200, { 'Content-Type': 'text/event-stream' }).flushHeaders()
  response.write(text, () => next?.(response))
}
const ending = (text) => streaming(text, (response) => response.end())

/** Runs an example with `client` in its scope. Gives its `error` and the `reply` that it showed. `onShown` runs after each piece. */
async function runExample(
  example,
  client,
  { shutdown = new AbortController(), onShown = () => {}, ...constants } = {},
) {
  const shown = []
  const show = (text) => onShown(shown.push(text))
  const streamReply = paste('streamReply', constants)
  const error = await runRecipe(example, { streamReply, model: 'model', messages, show, shutdown, ...client })
  return { error, reply: shown.join('') }
}

for (const [client, { example, scope, start, piece, failure, end }] of Object.entries(replyStreams)) {
  const whole = ending(start + piece('one') + piece(' two') + end)
  const run = (url, options) => runExample(example, scope(url), options)

  describe(`streamReply on ${client}`, () => {
    for (const [name, trouble] of Object.entries({
      'a 503': answer(503),
      'a reset': reset,
      'an error inside the stream': streaming(start + failure),
      'a cut': streaming(start, (response) => response.destroy()),
      'silence before the headers': silence,
      'silence after the first event': streaming(start),
    })) {
      test(`retries ${name} before the first text`, async (t) => {
        const { url, requests } = await serve(t, trouble, whole)
        const outcome = await run(url, { SILENCE_MS: 1500 })
        assert.deepEqual([outcome, requests.length], [{ error: undefined, reply: 'one two' }, 2])
        if (name !== 'a 503') await closed(requests[0])
      })
    }

    for (const [name, trouble, message] of [
      ['an error inside the stream', (response) => response.write(failure), /trouble/],
      ['a cut', (response) => response.destroy(), /terminated|Connection error|Failed to process/],
      ['silence', () => {}, /gone silent/],
      ['an error from show', fail, /failed/],
    ]) {
      test(`rejects on ${name} after the first text, closes the request, and sends no other`, async (t) => {
        const arriving = Promise.withResolvers()
        const { url, requests } = await serve(t, streaming(start + piece('one'), arriving.resolve), whole)
        const { error, reply } = await run(url, {
          SILENCE_MS: 1500,
          onShown: () => arriving.promise.then(trouble),
        })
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

    if (client === 'ai') return
    test('takes a stream that is ended cleanly but early for a complete one', async (t) => {
      const { url } = await serve(t, ending(start + piece('one')))
      assert.deepEqual(await run(url), { error: undefined, reply: 'one' })
    })
  })
}

test("the example for openai's Responses API retries an error event that the client yields", async (t) => {
  const { example, scope, start, piece, end } = replyStreams["openai's Responses API"]
  // The client throws the same event by itself if it also has an `event:` line.
  const failure = `data: ${JSON.stringify({ type: 'error', code: 'server_error', message: 'trouble' })}\n\n`
  const { url, requests } = await serve(t, ending(start + failure), ending(start + piece('one') + end))
  assert.deepEqual(
    [await runExample(example, scope(url)), requests.length],
    [{ error: undefined, reply: 'one' }, 2],
  )
})

test("ai's textStream gives an empty reply for a 503", async (t) => {
  const { url } = await serve(t, answer(503))
  const { textStream } = streamText({ model: modelAt(url), messages, maxRetries: 0, ...quietly })
  assert.deepEqual(await Array.fromAsync(textStream), [])
})
