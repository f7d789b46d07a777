// What holds in every entry alike.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import { createBudget } from '../../src/budget.ts'
import { delays } from '../../src/delays.ts'
import { retryFetch } from '../../src/fetch.ts'
import retry from '../../src/index.ts'
import { retrySync } from '../../src/sync.ts'
import { retryTransient } from '../../src/transient.ts'
import { withRetry } from '../../src/wrap.ts'
import { optionsOf } from '../support/options.js'
import { fail, flaky } from '../support/time.js'

const entries = {
  retry: (fn, config) => retry(fn, config),
  'retry with args': (fn, config) => retry(fn, [1], config),
  withRetry: (fn, config) => withRetry(fn, config)(),
  retrySync: (fn, config) => retrySync(fn, config),
  retryTransient: (fn, config) => retryTransient(fn, config),
  retryFetch: (fn, config) => retryFetch('http://localhost/', null, { ...config, fetch: fn }),
}

test("the message for an unknown option lists that entry's options, and no others", async () => {
  const all = await optionsOf((config) => retry(fail, config))
  const without = (...names) => all.filter((name) => !names.includes(name))
  assert.ok(all.includes('maxBackoff') && all.includes('attemptTimeout'))
  const expected = {
    retrySync: without('isCb', 'signal', 'attemptTimeout', 'unref'),
    retryTransient: without('isCb'),
    retryFetch: [...without('isCb'), 'statuses', 'methods', 'fetch', 'readBody'],
  }
  for (const [name, entry] of Object.entries(entries)) {
    const listed = await optionsOf((config) => entry(fail, config))
    assert.deepEqual(listed, expected[name] ?? all, name)
    assert.equal(await entry(() => 'ok', Object.fromEntries(listed.map((option) => [option, null]))), 'ok')
  }
  assert.deepEqual(await optionsOf(delays), all)
  assert.deepEqual(await optionsOf(createBudget), ['maxTokens', 'tokenRatio'])
})

test('a name that every object inherits is no option, whatever its value', async () => {
  const starts = [
    delays,
    createBudget,
    ...Object.values(entries).map((entry) => (config) => entry(fail, config)),
  ]
  for (const start of starts)
    for (const name of Object.getOwnPropertyNames(Object.prototype))
      await assert.rejects(
        async () => start({ [name]: 'interval' }),
        new RegExp(`^TypeError: ${name} is not a known option`),
      )
})

test('the message for retries says how retriesMax counts, and warns of no wait where that is true', async () => {
  const adviceOf = async (start) => {
    const { message } = await (async () => start({ retries: 3 }))().catch((error) => error)
    return /^retries is not a known option; the options are [\w, ]+(.*)/.exec(message)[1]
  }
  const counts = '. retriesMax counts the first call'
  const noWait = `${counts}, and there is no wait without interval`
  for (const [name, entry] of Object.entries(entries)) {
    const expected = ['retryTransient', 'retryFetch'].includes(name) ? counts : noWait
    assert.equal(await adviceOf((config) => entry(fail, config)), expected, name)
  }
  assert.deepEqual([await adviceOf(delays), await adviceOf(createBudget)], [noWait, ''])
})

test("a user's function is only called, so it may be a Proxy", async () => {
  const reads = []
  const watched = (fn) => new Proxy(fn, { get: (_fn, key) => () => reads.push(key) })
  const answers = {
    strategy: 0,
    jitter: 0,
    retryIf: true,
    retryAfter: 0,
    onAttemptFail: true,
    onRetry: 0,
    onGiveUp: 0,
    fallback: 'spare',
  }
  const hooks = Object.fromEntries(
    Object.entries(answers).map(([name, answer]) => [name, watched(() => answer)]),
  )
  for (const config of [hooks, { ...hooks, until: watched(() => true), onSuccess: watched(() => {}) }]) {
    for (const [name, entry] of Object.entries(entries)) {
      assert.deepEqual(
        [await entry(watched(flaky(1)), config), await entry(watched(fail), config)],
        ['ok', 'spare'],
        name,
      )
    }
  }
  assert.equal(
    await retry(
      watched((a, done) => done(null, a)),
      watched(() => ['ok']),
      { isCb: true },
    ),
    'ok',
  )
  assert.deepEqual([reads, withRetry(watched(fail)).name], [[], ''])
})

test("a user's function may have no prototype", async () => {
  for (const entry of Object.values(entries))
    assert.equal(await entry(Object.setPrototypeOf(() => 'ok', null)), 'ok')
})

test('a field of a thrown value that cannot be read is absent', async (t) => {
  const unreadable = (...names) =>
    Object.defineProperties(
      { code: 'ECONNRESET' },
      Object.fromEntries(names.map((name) => [name, { get: fail }])),
    )
  const strict = new Proxy({}, { get: fail })
  for (const thrown of [unreadable('retryable'), unreadable('retryAfterMs'), strict]) {
    for (const [name, entry] of Object.entries(entries)) {
      const onGiveUp = t.mock.fn()
      const fn = () => {
        throw thrown
      }
      const { error } = await (async () => entry(fn, { interval: 0, onGiveUp }))().catch((error) => ({
        error,
      }))
      const [{ reason, currentRetry }] = onGiveUp.mock.calls[0].arguments
      // With no field at all, it is not known to be transient.
      const expected = thrown === strict && name === 'retryTransient' ? ['retryable', 0] : ['retriesMax', 2]
      assert.deepEqual([error === thrown, reason, currentRetry], [true, ...expected], name)
    }
  }
})
