// A failure that comes inside a stream, after a 200, has no status.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import { createOpenAI } from '@ai-sdk/openai'
import Anthropic from '@anthropic-ai/sdk'
import { BedrockRuntimeClient, ConverseStreamCommand } from '@aws-sdk/client-bedrock-runtime'
import { InferenceClient } from '@huggingface/inference'
import { EventStreamCodec } from '@smithy/eventstream-codec'
import { NodeHttpHandler } from '@smithy/node-http-handler'
import { streamText } from 'ai'
import OpenAI from 'openai'
import { isTransient } from '../../src/transient.ts'
import { answer, json, serve } from '../support/real.js'

process.env.AWS_EC2_METADATA_DISABLED = 'true'

const failureOf = (read) =>
  (async () => Array.fromAsync(await read()))().then(
    () => assert.fail('the stream did not fail'),
    (error) => error,
  )
const events = (text) => answer(200, `${text}\n\n`, { 'Content-Type': 'text/event-stream' })

const openaiAt = (baseURL) => new OpenAI({ baseURL, apiKey: 'dummy', maxRetries: 0 })
const chat = { model: 'model', messages: [] }
const inChat = (fields) => events(`data: ${JSON.stringify({ error: { message: 'trouble', ...fields } })}`)
const inResponse = ({ code, type }) =>
  events(`event: error\ndata: ${JSON.stringify({ type: 'error', code: code ?? type, message: 'trouble' })}`)

for (const [name, reply, read] of [
  ['a chat stream', inChat, (openai) => openai.chat.completions.create({ ...chat, stream: true })],
  ['the chat helper', inChat, (openai) => openai.chat.completions.stream(chat)],
  ['a response stream', inResponse, (openai) => openai.responses.create({ model: 'model', stream: true })],
]) {
  test(`openai: in ${name}, the server's trouble is transient, and the request's is not`, async (t) => {
    for (const [fields, expected] of [
      [{ type: 'server_error', code: null }, true],
      [{ type: 'service_unavailable_error', code: 'server_is_overloaded' }, true],
      [{ type: 'tokens', code: 'rate_limit_exceeded' }, true],
      [{ type: 'insufficient_quota', code: 'insufficient_quota' }, false],
      [{ type: 'invalid_request_error', code: 'context_length_exceeded' }, false],
    ]) {
      const { url } = await serve(t, reply(fields))
      const error = await failureOf(() => read(openaiAt(url)))
      assert.deepEqual([error.status, isTransient(error)], [undefined, expected], fields.type)
    }
  })
}

test("openai: a status outranks the error's code", async (t) => {
  const { url } = await serve(t, json(400, { error: { type: 'server_error' } }))
  const error = await failureOf(() => openaiAt(url).chat.completions.create({ ...chat, stream: true }))
  assert.deepEqual([error.type, isTransient(error)], ['server_error', false])
})

test('ai: textStream swallows an error, and stream and fullStream have it as a part', async (t) => {
  const { url } = await serve(t, answer(503))
  const model = createOpenAI({ baseURL: url, apiKey: 'dummy' }).chat('model')
  const options = { model, prompt: 'Hello', maxRetries: 0, telemetry: { isEnabled: false }, onError() {} }
  const partsOf = (name) => Array.fromAsync(streamText(options)[name])
  assert.deepEqual(await partsOf('textStream'), [])
  for (const name of ['stream', 'fullStream'])
    assert.ok(isTransient((await partsOf(name)).find(({ type }) => type === 'error').error), name)
})

test("Anthropic: an overload inside a stream is transient, as a 503 is, and the request's fault is not", async (t) => {
  const inStream = (type) =>
    events(`event: error\ndata: ${JSON.stringify({ type: 'error', error: { type } })}`)
  for (const [handler, expected] of [
    [inStream('overloaded_error'), true],
    [answer(503), true],
    [inStream('invalid_request_error'), false],
  ]) {
    const { url, requests } = await serve(t, handler)
    const { messages } = new Anthropic({ baseURL: url, apiKey: 'dummy', maxRetries: 0 })
    const error = await failureOf(() => messages.create({ ...chat, max_tokens: 1, stream: true }))
    assert.deepEqual([isTransient(error), requests.length], [expected, 1])
  }
})

function converseAt(endpoint) {
  const client = new BedrockRuntimeClient({
    endpoint,
    region: 'us-east-1',
    credentials: { accessKeyId: 'dummy', secretAccessKey: 'dummy' },
    maxAttempts: 1,
    // Its default is HTTP/2.
    requestHandler: new NodeHttpHandler(),
  })
  return async () => (await client.send(new ConverseStreamCommand({ modelId: 'model' }))).stream
}

function inBedrock(...messages) {
  const codec = new EventStreamCodec(
    (bytes) => `${Buffer.from(bytes)}`,
    (text) => Buffer.from(text),
  )
  const frames = messages.map(([kind, type]) => {
    const fields = { ':message-type': kind, [`:${kind}-type`]: type, ':content-type': 'application/json' }
    const headers = Object.entries(fields).map(([name, value]) => [name, { type: 'string', value }])
    return codec.encode({ headers: Object.fromEntries(headers), body: Buffer.from('{"message":"trouble"}') })
  })
  return answer(200, Buffer.concat(frames), { 'Content-Type': 'application/vnd.amazon.eventstream' })
}

test("Bedrock: in a stream, the server's fault and throttling are transient, and a bad request is not", async (t) => {
  for (const [type, expected] of Object.entries({
    internalServerException: true,
    serviceUnavailableException: true,
    throttlingException: true,
    validationException: false,
  })) {
    for (const before of [[], [['event', 'messageStart']]]) {
      const { url } = await serve(t, inBedrock(...before, ['exception', type]))
      const error = await failureOf(converseAt(url))
      assert.deepEqual([error.name.toLowerCase(), isTransient(error)], [type.toLowerCase(), expected])
    }
  }
})

test("Bedrock: a status outranks the server's fault", async (t) => {
  const { url } = await serve(t, json(501, {}, { 'x-amzn-errortype': 'InternalServerException' }))
  const error = await failureOf(converseAt(url))
  assert.deepEqual([error.$fault, isTransient(error)], ['server', false])
})

test('Hugging Face: the status in httpResponse decides', async (t) => {
  for (const [status, expected] of [
    [503, true],
    [429, true],
    [404, false],
  ]) {
    const { url } = await serve(t, json(status, { error: 'trouble' }))
    const client = new InferenceClient('hf_dummy', { endpointUrl: url, retry_on_error: false })
    const error = await failureOf(() => client.chatCompletionStream({ messages: [] }))
    assert.deepEqual([error.httpResponse.status, isTransient(error)], [status, expected])
  }
})
