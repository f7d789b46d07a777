// An option of retryFetch in `init`. The warning comes once in a process, so each case has its own.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import { inChild } from '../support/real.js'

const run = (calls) =>
  inChild(`
    import { retryFetch } from './src/fetch.ts'
    const sent = []
    globalThis.fetch = async (_url, { signal, ...init }) => new Response(null, { status: sent.push(init) && 200 })
    const url = 'http://localhost/'
    ${calls}`)

test('an option in init is named in one warning, and the request goes as it would', async () => {
  const output = await run(`
    await retryFetch(url, { attemptTimeout: 100 })
    await retryFetch(url, { retriesMax: 5 })
    console.log(JSON.stringify(sent))`)
  assert.deepEqual(output.split('\n'), [
    '[{"attemptTimeout":100},{"retriesMax":5}]',
    'steady-retry: attemptTimeout is ignored in the second argument of retryFetch. It belongs in the third: retryFetch(url, init, { attemptTimeout })',
  ])
})

test('an option in init gets its warning beside a Request, and beside a config that lacks it', async () => {
  const output = await run('await retryFetch(new Request(url), { readBody: true }, { interval: 0 })')
  assert.match(output, /^steady-retry: readBody is ignored/)
})

test('maxRetryAfter in init gets the warning that maxBackoff gets', async () => {
  assert.match(
    await run('await retryFetch(url, { maxRetryAfter: 0 })'),
    /^steady-retry: maxRetryAfter is ignored/,
  )
})

test("a wrapper's own options in init get no warning, nor does one that is unset or is in the config too", async () => {
  const output = await run(`
    await retryFetch(url, { onRetry() {}, onSuccess() {}, retry: 2, timeout: 5, interval: 5, fetch, next: {} })
    await retryFetch(url, { attemptTimeout: undefined, maxTime: null })
    await retryFetch(url, { retriesMax: '5', maxTime: '' }, { retriesMax: '5', maxTime: '' })
    console.log(sent.length)`)
  assert.equal(output, '3')
})
