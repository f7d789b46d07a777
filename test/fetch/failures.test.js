// Which requests and failures get another attempt.
import assert from 'node:assert/strict'
import { Readable } from 'node:stream'
import { test } from 'node:test'
import nodeFetch from 'node-fetch'
import undici from 'undici'
import { createBudget } from '../../src/budget.ts'
import { retryFetch } from '../../src/fetch.ts'
import { answer, reset, selfSigned, serve, serveOn } from '../support/real.js'

const quick = { interval: 0 }

test('an Idempotency-Key without a value is no key', async (t) => {
  const { url, requests } = await serve(t, answer(503))
  const values = [undefined, null, '', ' ']
  for (const value of values) {
    const init = { method: 'POST', headers: { 'Idempotency-Key': value } }
    await retryFetch(url, init, quick)
    await retryFetch(new Request(url, init), null, quick)
  }
  assert.equal(requests.length, 2 * values.length)
})

test('what only fetch itself finds wrong fails at once, with no hook and no token', async (t) => {
  const { url, requests } = await serve(t, answer(200))
  const budget = createBudget()
  const hook = t.mock.fn()
  const config = { budget, retryIf: hook, onRetry: hook, onGiveUp: hook, fallback: hook }
  const inputs = [
    ['/relative'],
    [url, { method: 'PUT', body: Readable.from(['no duplex']) }],
    [url, { method: 'TRACE' }],
    [url, { redirect: 'sideways' }],
    [url.replace('//', '//user:secret@')],
    [new Request(url), { mode: 'navigate' }],
    [new undici.Request(url)],
  ]
  for (const [input, init] of inputs) await assert.rejects(retryFetch(input, init, config), TypeError)
  assert.deepEqual([hook.mock.callCount(), budget.tokens, requests], [0, 100, []])
})

test('a permanent failure gets one attempt, and costs no token', async (t) => {
  const budget = createBudget()
  const redirect = (Location) => serve(t, answer(302, '', { Location }))
  const cases = [
    [await serveOn(t, await selfSigned(), [answer(200)]), {}, 0],
    [await redirect('/'), { redirect: 'error' }, 1],
    [await redirect('/'), {}, 21],
    [await redirect('http://['), {}, 1],
  ]
  for (const fetch of [globalThis.fetch, undici.fetch, nodeFetch]) {
    for (const [{ url, requests }, init, count] of cases) {
      const config = { fetch, budget, fallback: ({ reason, errors }) => [reason, errors.length] }
      assert.deepEqual(
        [await retryFetch(url, init, config), requests.splice(0).length],
        [['retryable', 1], count],
      )
    }
  }
  assert.equal(budget.tokens, 100)
})

test('a reset is mistaken neither for bad input nor for a permanent failure', async (t) => {
  const { url } = await serve(t, reset)
  const config = { ...quick, fallback: ({ errors }) => errors.length }
  const withBase = (path, init) => fetch(new URL(path, url), init)
  assert.equal(await retryFetch(`${url}redirect/CERT_`, null, { ...config, fetch: nodeFetch }), 3)
  assert.equal(await retryFetch('/api', null, { ...config, fetch: withBase }), 3)
  assert.equal(await retryFetch(new Request(url), null, config), 3)
  assert.equal(
    await retryFetch(url, { method: 'PUT', body: Readable.from(['a']), duplex: 'half' }, config),
    1,
  )
})
