// Each client's way to get a text, with its own retries off: `(url, { signal, timeout }) => Promise<string>`.
import http from 'node:http'
import https from 'node:https'
import { text } from 'node:stream/consumers'
import { createOpenAI } from '@ai-sdk/openai'
import { GetObjectCommand, S3Client } from '@aws-sdk/client-s3'
import { generateText } from 'ai'
import axios from 'axios'
import got from 'got'
import ky from 'ky'
import OpenAI from 'openai'
import Stripe from 'stripe'

process.env.AWS_EC2_METADATA_DISABLED = 'true'

export function stripeAt(url, options) {
  const { protocol, hostname, port } = new URL(url)
  const address = { protocol: protocol.slice(0, -1), host: hostname, port }
  return new Stripe('sk_test_dummy', { ...address, maxNetworkRetries: 0, telemetry: false, ...options })
}

export function s3At(endpoint, options) {
  const credentials = { accessKeyId: 'dummy', secretAccessKey: 'dummy' }
  return new S3Client({
    endpoint,
    region: 'us-east-1',
    forcePathStyle: true,
    credentials,
    maxAttempts: 1,
    ...options,
  })
}

/** It takes no signal. */
const stripeOn =
  (newHttpClient) =>
  async (url, { timeout }) =>
    (await stripeAt(url, { httpClient: newHttpClient(), timeout }).customers.retrieve('customer')).name

export const httpClients = {
  axios: async (url, { signal, timeout }) => (await axios.get(url, { signal, timeout, proxy: false })).data,

  got: (url, { signal, timeout }) =>
    got(url, { signal, timeout: { request: timeout }, retry: { limit: 0 } }).text(),

  ky: (url, { signal, timeout = false }) => ky(url, { signal, timeout, retry: 0 }).text(),

  openai: (url, { signal, timeout }) =>
    new OpenAI({ baseURL: url, apiKey: 'dummy', maxRetries: 0, timeout }).models.retrieve('model', {
      signal,
    }),

  async ai(url, { signal, timeout }) {
    const { text } = await generateText({
      model: createOpenAI({ baseURL: url, apiKey: 'dummy' }).chat('model'),
      prompt: 'Hello',
      abortSignal: signal,
      timeout,
      maxRetries: 0,
      telemetry: { isEnabled: false },
    })
    return text
  },

  stripe: stripeOn(Stripe.createNodeHttpClient),

  'stripe on fetch': stripeOn(Stripe.createFetchHttpClient),

  async '@aws-sdk/client-s3'(url, { signal, timeout }) {
    const client = s3At(url, { requestHandler: { requestTimeout: timeout, throwOnRequestTimeout: true } })
    const { Body } = await client.send(new GetObjectCommand({ Bucket: 'bucket', Key: 'key' }), {
      abortSignal: signal,
    })
    return Body.transformToString()
  },

  // It rejects on neither a status nor a timeout, so this does what its users do.
  'node:http': (url, { signal, timeout }) =>
    new Promise((resolve, reject) => {
      const limit = timeout ? AbortSignal.any([signal, AbortSignal.timeout(timeout)]) : signal
      const client = url.startsWith('https') ? https : http
      const request = client.get(url, { signal: limit }, (response) => {
        if (response.statusCode === 200) resolve(text(response))
        else reject(Object.assign(new Error('bad status'), { response: response.resume() }))
      })
      request.on('error', reject)
    }),

  async fetch(url, { signal, timeout }) {
    const limit = timeout ? AbortSignal.any([signal, AbortSignal.timeout(timeout)]) : signal
    const response = await fetch(url, { signal: limit })
    const body = await response.text()
    if (!response.ok) throw Object.assign(new Error('bad status'), { response })
    return body
  },
}

/** Each gives its response, whatever the status. */
export const returningClients = {
  got: (url, options) =>
    got(url, { ...options, retry: { limit: 0 }, throwHttpErrors: false, responseType: 'json' }),
  ky: (url, options) => ky(url, { ...options, retry: 0, throwHttpErrors: false }),
  axios: (url, options) => axios(url, { ...options, proxy: false, validateStatus: null }),
}
