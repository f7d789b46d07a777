import assert from 'node:assert/strict'
import { test } from 'node:test'
import { retryFetch } from '../../src/fetch.ts'
import { statusOf } from '../../src/transient.ts'
import { answer, reset, serve } from '../support/real.js'
import { runRecipe } from './examples/run.js'

test('the recipe for a rate-limit header reads it only on a 429 without Retry-After', async (t) => {
  async function waitAfter(handler) {
    const { url } = await serve(t, handler)
    let seen
    const onAttemptFail = ({ delay }) => {
      seen = delay
    }
    const send = (url, init, config) => retryFetch(url, init, { ...config, jitter: 0, onAttemptFail })
    await runRecipe('RateLimit-Reset', { retryFetch: send, statusOf, url, console: { log() {} } })
    return seen
  }
  for (const [handler, wait] of [
    [answer(429, '', { 'RateLimit-Reset': 7 }), 7000],
    [answer(503, '', { 'RateLimit-Reset': 900 }), 250],
    [answer(429, '', { 'RateLimit-Reset': 0, 'Retry-After': 3 }), 3000],
    [answer(429, '', { 'RateLimit-Reset': 'soon' }), 250],
    [answer(429), 250],
    [reset, 250],
  ])
    assert.equal(await waitAfter(handler), wait)
})

test('the recipe for a rate-limit header resolves with the 429 if the wait is above a minute', async (t) => {
  const { url, requests } = await serve(t, answer(429, '', { 'RateLimit-Reset': 900 }))
  const log = t.mock.fn()
  await runRecipe('RateLimit-Reset', { retryFetch, statusOf, url, console: { log } })
  assert.deepEqual([log.mock.calls[0].arguments, requests.length], [[429], 1])
})
