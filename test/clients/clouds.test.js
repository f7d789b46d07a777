// What only Azure's and AWS's own clients report.
import assert from 'node:assert/strict'
import { once } from 'node:events'
import http2 from 'node:http2'
import { test } from 'node:test'
import { BedrockRuntimeClient, ConverseCommand } from '@aws-sdk/client-bedrock-runtime'
import { CosmosClient } from '@azure/cosmos'
import { NodeHttp2Handler } from '@smithy/node-http-handler'
import { json, serve } from '../support/real.js'
import { record } from './record.js'

process.env.AWS_EC2_METADATA_DISABLED = 'true'

const waitsOf = ({ retries }) => retries.map(({ delay }) => delay)

test("Cosmos DB: a 429 is retried after the server's wait, and a 404 is not", async (t) => {
  const { url, requests } = await serve(t, json(429, {}, { 'x-ms-retry-after-ms': 150 }), json(404, {}))
  const client = new CosmosClient({
    endpoint: url,
    key: btoa('dummy'),
    connectionPolicy: { enableEndpointDiscovery: false, retryOptions: { maxRetryAttemptCount: 0 } },
  })
  t.after(() => client.dispose())
  const outcome = await record(() => client.database('shop').read())
  assert.deepEqual([waitsOf(outcome), outcome.error.code, requests.length], [[150], 404, 2])
})

/** Calls Bedrock over HTTP/2. `first` handles the first stream, and the others succeed. */
async function converse(t, first) {
  const handlers = [first]
  const ok = (stream) => stream.respond({ ':status': 200 }) ?? stream.end('{"stopReason":"end_turn"}')
  const server = http2.createServer().on('stream', (stream) => (handlers.shift() ?? ok)(stream.resume()))
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const client = new BedrockRuntimeClient({
    endpoint: `http://127.0.0.1:${server.address().port}`,
    region: 'us-east-1',
    credentials: { accessKeyId: 'dummy', secretAccessKey: 'dummy' },
    maxAttempts: 1,
    // It shares one session among requests. With a session for each, the error is a TimeoutError.
    requestHandler: new NodeHttp2Handler(),
  })
  t.after(() => [client.destroy(), server.close()])
  return record(() => client.send(new ConverseCommand({ modelId: 'model' })))
}

test('Bedrock: a stream that is closed without a response is retried', async (t) => {
  const { value, retries } = await converse(t, (stream) => stream.close())
  assert.deepEqual(
    [value?.stopReason, retries.map(({ error }) => `${error}`)],
    ['end_turn', ['Error: Unexpected error: http2 request did not get a response']],
  )
})

test('Bedrock: x-amz-retry-after sets the wait', async (t) => {
  const busy = (stream) => stream.respond({ ':status': 503, 'x-amz-retry-after': 150 }) ?? stream.end('{}')
  assert.deepEqual(waitsOf(await converse(t, busy)), [150])
})
