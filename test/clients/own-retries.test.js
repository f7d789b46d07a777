// Rows of the table of clients' own retries in docs/transient.md. http-clients.js uses most of the others.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import { InferenceClient } from '@huggingface/inference'
import { createClient } from '@supabase/supabase-js'
import { CohereClientV2 } from 'cohere-ai'
import { answer, serve } from '../support/real.js'

const supabase = (url, options) => createClient(url, 'dummy', options).from('orders').select()
const cohere = (baseUrl, options, request) =>
  new CohereClientV2({ token: 'dummy', baseUrl, ...options }).chat({ model: 'model', messages: [] }, request)
const huggingFace = (endpointUrl, options) =>
  new InferenceClient('hf_dummy', { endpointUrl, ...options }).chatCompletion({ messages: [] })

for (const [name, [byDefault, ...switchedOff]] of Object.entries({
  'supabase-js': [
    supabase,
    (url) => supabase(url, { db: { retry: false } }),
    (url) => supabase(url).retry(false),
  ],
  Cohere: [cohere, (url) => cohere(url, { maxRetries: 0 }), (url) => cohere(url, {}, { maxRetries: 0 })],
  '@huggingface/inference': [huggingFace, (url) => huggingFace(url, { retry_on_error: false })],
})) {
  test(`${name} retries a 503 by itself, and not with the manual's setting`, async (t) => {
    async function requestsOf(send) {
      const { url, requests } = await serve(t, answer(503, '{}', { 'Retry-After': 1 }), answer(404, '{}'))
      await Promise.allSettled([send(url)])
      return requests.length
    }
    assert.equal(await requestsOf(byDefault), 2)
    for (const send of switchedOff) assert.equal(await requestsOf(send), 1)
  })
}
