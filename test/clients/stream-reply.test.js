// The manual's streamReply and its example, on openai's client.
import assert from 'node:assert/strict'
import { mock, test } from 'node:test'
import OpenAI from 'openai'
import { paste, runRecipe } from '../manual/examples/run.js'
import { eventually, times, watchedController } from '../manual/trouble.js'
import { answer, closed, reset, serve, silence } from '../support/real.js'

const event = (data) => `data: ${JSON.stringify(data)}\n\n`
const piece = (content) => event({ choices: [{ index: 0, delta: { content } }] })
const overloaded = event({ error: { code: 'server_is_overloaded', message: 'trouble' } })

/** Sends `text`, and then calls `next` with the response. */
const streaming = (text, next) => (_request, response) => {
  response.writeHead(200, { 'Content-Type': 'text/event-stream' }).flushHeaders()
  response.write(text, () => next?.(response))
}
const whole = streaming(`${piece('one')}${piece(' two')}data: [DONE]\n\n`, (response) => response.end())

/** Runs the example. Gives its `error` and the `reply` that it printed. `onShown` runs after each piece. */
async function run(url, { shutdown = new AbortController(), onShown = () => {}, ...constants } = {}) {
  const log = mock.fn()
  const streamReply = paste('streamReply', constants)
  const error = await runRecipe('await streamReply', {
    streamReply: (open, show, signal) => streamReply(open, (chunk) => onShown(show(chunk)), signal),
    openai: new OpenAI({ baseURL: url, apiKey: 'dummy', maxRetries: 0 }),
    model: 'model',
    messages: [],
    shutdown,
    console: { log },
  })
  return { error, reply: log.mock.calls[0]?.arguments[0] }
}

for (const [name, trouble] of Object.entries({
  'a 503': answer(503),
  'a reset': reset,
  'an error inside the stream': streaming(overloaded),
  'a cut': streaming('', (response) => response.destroy()),
  'silence before the headers': silence,
  'silence after the headers': streaming(''),
})) {
  test(`streamReply retries ${name} before the first piece`, async (t) => {
    const { url, requests } = await serve(t, trouble, whole)
    const outcome = await run(url, { SILENCE_MS: 1500 })
    assert.deepEqual([outcome, requests.length], [{ error: undefined, reply: 'one two' }, 2])
    if (name !== 'a 503') await closed(requests[0])
  })
}

for (const [name, trouble, message] of [
  ['an error inside the stream', (response) => response.write(overloaded), /trouble/],
  ['a cut', (response) => response.destroy(), /terminated|Connection error/],
  ['silence', () => {}, /gone silent/],
]) {
  test(`streamReply rejects on ${name} after the first piece, and sends no second request`, async (t) => {
    const arriving = Promise.withResolvers()
    const { url, requests } = await serve(t, streaming(piece('one'), arriving.resolve), whole)
    const onShown = t.mock.fn(() => arriving.promise.then(trouble))
    const { error } = await run(url, { SILENCE_MS: 1500, onShown })
    assert.match(error.message, message)
    assert.deepEqual([onShown.mock.callCount(), requests.length], [1, 1])
    await closed(requests[0])
  })
}

test('streamReply gives up after three streams that fail', async (t) => {
  const { url, requests } = await serve(t, streaming(overloaded))
  assert.deepEqual([(await run(url)).error.code, requests.length], ['server_is_overloaded', 3])
})

test('an abort closes 20 streams of streamReply, whether they have begun or not, and each call rejects', async (t) => {
  const shutdown = watchedController(t)
  const { url, requests } = await serve(t, ...Array(10).fill(silence), streaming(piece('one')))
  const onShown = t.mock.fn()
  const calls = times(20, () => run(url, { shutdown, onShown }))
  await eventually(() => onShown.mock.callCount() === 10)
  shutdown.abort('stop')
  assert.deepEqual(await Promise.all(calls), Array(20).fill({ error: 'stop', reply: undefined }))
  await Promise.all(requests.map(closed))
})

test('to streamReply, a stream that is ended cleanly but early looks complete', async (t) => {
  const { url } = await serve(
    t,
    streaming(piece('one'), (response) => response.end()),
  )
  assert.deepEqual(await run(url), { error: undefined, reply: 'one' })
})
