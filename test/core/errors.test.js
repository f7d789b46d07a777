import assert from 'node:assert/strict'
import { test } from 'node:test'
import { retryFetch } from '../../src/fetch.ts'
import retry from '../../src/index.ts'
import { retrySync } from '../../src/sync.ts'
import { inChild } from '../support/real.js'
import { hang } from '../support/time.js'

const refusing = { until: () => false }
const busy = async () => new Response(null, { status: 503 })
const rethrow = ({ error }) => Promise.reject(error)
const ownErrors = [
  ['TimeoutError', 'ERR_ATTEMPT_TIMEOUT', () => retry(hang, { attemptTimeout: 1 })],
  ['TimeoutError', 'ERR_ATTEMPT_TIMEOUT', () => retry(() => 1, { attemptTimeout: 1, until: hang })],
  ['TimeoutError', 'ERR_ATTEMPT_TIMEOUT', () => retry(() => 1, hang, { attemptTimeout: 1, retriesMax: 1 })],
  ['TimeoutError', 'ERR_MAX_TIME', () => retry(hang, { maxTime: 1 })],
  ['TimeoutError', 'ERR_MAX_TIME', () => retry(hang, { maxTime: 1, maxTimeError: 'slow' })],
  ['TimeoutError', 'ERR_MAX_TIME', () => retryFetch('http://localhost/', null, { fetch: hang, maxTime: 1 })],
  ['Error', 'ERR_UNTIL', () => retry(() => 1, refusing)],
  ['Error', 'ERR_UNTIL', () => retrySync(() => 1, refusing)],
  [
    'Error',
    'ERR_HTTP_STATUS',
    () => retryFetch('http://localhost/', null, { fetch: busy, interval: 0, fallback: rethrow }),
  ],
]

test("each of the library's own errors has a code, and the caller in its stack", async () => {
  for (const [name, code, start] of ownErrors) {
    async function theCaller() {
      await start()
    }
    await assert.rejects(theCaller, { name, code, stack: /theCaller/ })
  }
})

test('no Error is made ahead of a failure', async (t) => {
  const made = t.mock.method(globalThis, 'Error')
  await retry(
    () => 1,
    () => [],
    { maxTime: 1e5, attemptTimeout: 1e5, signal: new AbortController().signal },
  )
  assert.equal(made.mock.callCount(), 0)
  await retry(hang, { maxTime: 0, fallback() {} })
  assert.equal(made.mock.callCount(), 1)
})

test("no promise from a user's function becomes an unhandled rejection", async () => {
  const output = await inChild(`
    import { delays } from './src/delays.ts'
    import { retrySync } from './src/sync.ts'
    const names = ['strategy', 'jitter', 'retryIf', 'retryAfter', 'until', 'onAttemptFail', 'onRetry', 'onSuccess', 'onGiveUp', 'fallback']
    let rejections = 0
    const late = () => new Promise((_, reject) => setTimeout(() => reject(++rejections), 20))
    const fnFor = (name) => () => {
      if (name !== 'until' && name !== 'onSuccess') throw 'down'
    }
    const aborting = () => ({ signal: AbortSignal.timeout(5) })
    const calls = [
      () => retry(Number, late, { ...aborting(), retriesMax: 1 }),
      () => retrySync(Number, late),
      ...names.map((name) => () => retry(fnFor(name), { ...aborting(), [name]: late })),
      ...names.map((name) => () => retrySync(fnFor(name), { [name]: late })),
      ...['strategy', 'jitter'].map((name) => () => [...delays({ [name]: late })]),
    ]
    await Promise.allSettled(calls.map(async (call) => call()))
    process.on('exit', () => console.log(rejections, calls.length))`)
  assert.equal(output, '24 24')
})
