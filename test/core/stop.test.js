import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import nodeFetch from 'node-fetch'
import { createBudget } from '../../src/budget.ts'
import { retryFetch } from '../../src/fetch.ts'
import retry, { StopError } from '../../src/index.ts'
import { retrySync } from '../../src/sync.ts'
import { isTransient, retryTransient } from '../../src/transient.ts'
import { withRetry } from '../../src/wrap.ts'
import { closed, endless, serve } from '../support/real.js'
import { fail, flaky, play, sleep } from '../support/time.js'

const throwing = (error) => () => {
  throw error
}
const outcomeOf = (start) =>
  (async () => start())().then(
    (value) => ({ value }),
    (error) => ({ error }),
  )

/** Each place from which a stop can come. `raise()` throws it. */
const places = {
  'fn, thrown': (raise, config) => retry(raise, config),
  'fn, rejected': (raise, config) => retry(async () => raise(), config),
  'fn, under limits': (raise, config) => retry(raise, { ...config, maxTime: 60_000, attemptTimeout: 60_000 }),
  args: (raise, config) => retry(fail, raise, config),
  'async args': (raise, config) => retry(fail, async () => raise(), config),
  until: (raise, config) => retry(() => 1, { ...config, until: raise }),
  'the callback': (raise, config) =>
    retry((done) => outcomeOf(raise).then(({ error }) => done(error)), { ...config, isCb: true }),
  retryTransient: (raise, config) => retryTransient(raise, config),
  withRetry: (raise, config) => withRetry(raise, config)(),
  "retrySync's fn": (raise, config) => retrySync(raise, config),
  "retrySync's args": (raise, config) => retrySync(fail, raise, config),
  "retrySync's until": (raise, config) => retrySync(() => 1, { ...config, until: raise }),
  "retryFetch's fetch": (raise, config) => retryFetch('http://localhost/', null, { ...config, fetch: raise }),
  "retryFetch's until": (raise, config) =>
    retryFetch('http://localhost/', null, { ...config, fetch: async () => new Response(), until: raise }),
}

const transient = Object.freeze(Object.assign(new Error('reset'), { code: 'ECONNRESET', retryable: true }))

for (const [place, start] of Object.entries(places)) {
  describe(`a StopError from ${place}`, () => {
    test('rejects at once with the very value that it wraps', async (t) => {
      for (const value of [transient, new StopError(), Symbol('odd'), 404, 0, null, undefined]) {
        const raise = t.mock.fn(throwing(new StopError(value)))
        const outcome = await outcomeOf(() => start(raise))
        assert.ok('error' in outcome && outcome.error === value, String(value))
        assert.equal(raise.mock.callCount(), 1)
      }
    })

    test('made of a message and a cause, rejects with an Error that has both', async (t) => {
      const raise = t.mock.fn(throwing(new StopError('no such order', { cause: transient })))
      const { error } = await outcomeOf(() => start(raise))
      assert.deepEqual(
        [error.constructor, error.message, raise.mock.callCount()],
        [Error, 'no such order', 1],
      )
      assert.equal(error.cause, transient)
    })

    test('asks no hook whether to go on, and spends no budget', async (t) => {
      const asked = t.mock.fn(() => true)
      const budget = createBudget()
      const config = { retryIf: asked, retryAfter: asked, onAttemptFail: asked, onRetry: asked, budget }
      const { error } = await outcomeOf(() => start(throwing(new StopError(transient)), config))
      assert.deepEqual([error === transient, asked.mock.callCount(), budget.tokens], [true, 0, 100])
    })

    test('reaches onGiveUp and fallback unwrapped, after an earlier failure', async () => {
      const thrown = ['first', new StopError(transient)]
      const seen = []
      const note = ({ reason, error, errors }) => seen.push([reason, error, errors])
      const config = { interval: 0, retryIf: () => true, onGiveUp: note, fallback: note }
      assert.equal(await start(() => throwing(thrown.shift())(), config), 2)
      assert.deepEqual(seen, Array(2).fill(['retryable', transient, ['first', transient]]))
    })
  })
}

test('a StopError of a string, or of nothing, rejects with a plain Error', async () => {
  for (const [stop, message] of [
    [new StopError('no such order'), 'no such order'],
    [new StopError(''), ''],
    [new StopError(), 'the retries were stopped'],
  ]) {
    const { error } = await play(throwing(stop))
    assert.deepEqual(
      [Object.getPrototypeOf(error), error.message, { ...error }],
      [Error.prototype, message, {}],
    )
    assert.deepEqual([stop.name, stop.message, stop.cause === error], ['StopError', message, true])
  }
})

test('a subclass that is given a string rejects with a plain Error too, and a value is never given a cause', async () => {
  class Refusal extends StopError {}
  const { error } = await play(throwing(new Refusal('refused', { cause: transient })))
  assert.deepEqual([error.constructor, error.message, error.cause], [Error, 'refused', transient])
  const value = new Error('mine')
  assert.equal((await play(throwing(new StopError(value, { cause: transient })))).error, value)
  assert.ok(!('cause' in value) && !('cause' in new StopError('no cause').cause))
})

test('a stop on the last attempt still has the reason retryable', async () => {
  const config = { retriesMax: 1, fallback: ({ reason }) => reason }
  assert.equal(await retry(throwing(new StopError()), config), 'retryable')
})

test('an outer call sees only the value that a StopError wrapped, and judges it as usual', async (t) => {
  for (const [value, calls] of [
    [transient, 3],
    [new Error('unknown'), 1],
  ]) {
    const fn = t.mock.fn(throwing(new StopError(value)))
    const { error } = await outcomeOf(() => retryTransient(() => retry(fn), { interval: 0 }))
    assert.deepEqual([error === value, fn.mock.callCount()], [true, calls])
  }
})

test('a subclass of StopError stops, and a class that only has its name does not', async () => {
  class Refusal extends StopError {}
  const Namesake = class StopError extends Error {
    name = 'StopError'
  }
  const attemptsFor = async (error) => (await play(throwing(error), { retryIf: () => true })).starts.length
  const copy = Object.assign(new Error(), new StopError())
  assert.deepEqual(
    [await attemptsFor(new Refusal()), await attemptsFor(new Namesake()), await attemptsFor(copy)],
    [1, 3, 3],
  )
})

test('a thrown Proxy is no StopError, whether it makes up its fields or refuses to be read', async () => {
  for (const get of [() => () => {}, fail]) {
    const proxy = new Proxy({}, { get })
    const { error } = await play(throwing(proxy), { retryIf: () => false })
    assert.ok(error === proxy)
  }
})

test('isTransient and retryFetch decline an error that has a StopError as its cause', async (t) => {
  const wrapper = Object.assign(new Error('failed', { cause: new StopError(transient) }), { status: 503 })
  const fetch = t.mock.fn(throwing(wrapper))
  const { error } = await outcomeOf(() => retryFetch('http://localhost/', null, { fetch }))
  assert.deepEqual([isTransient(wrapper), error === wrapper, fetch.mock.callCount()], [false, true, 1])
})

test("a hook's StopError is thrown as it is, and so is one that is a signal's reason", async () => {
  const stop = new StopError()
  for (const name of ['retryIf', 'retryAfter', 'onAttemptFail', 'onRetry', 'onGiveUp', 'fallback'])
    assert.equal((await play(fail, { [name]: throwing(stop) })).error, stop, name)
  assert.equal((await play(() => 1, { onSuccess: throwing(stop) })).error, stop)
  assert.equal((await play(fail, { signal: AbortSignal.abort(stop) })).error, stop)
})

test('a StopError from an attempt that has timed out is ignored', async () => {
  const next = flaky(1)
  const fn = () =>
    outcomeOf(next).then(({ value }) => (value ? sleep(8, value) : sleep(15).then(throwing(new StopError()))))
  const { value, at } = await play(fn, { attemptTimeout: 10 })
  assert.deepEqual([value, at], ['ok', 18])
})

for (const [name, fetch] of Object.entries({
  'the global fetch': globalThis.fetch,
  'node-fetch': nodeFetch,
})) {
  test(`a stop leaves no response of ${name} open, not even one that was kept for maxTime`, async (t) => {
    const stop = throwing(new StopError(transient))
    const stopsSecond = () => {
      let calls = 0
      return (...args) => (calls++ ? stop() : fetch(...args))
    }
    for (const config of [{ fetch, until: stop }, { fetch: stopsSecond() }]) {
      const { url, requests } = await serve(t, endless(503), endless(200))
      await assert.rejects(retryFetch(url, null, { ...config, interval: 0, maxTime: 60_000 }), transient)
      await Promise.all(requests.map(closed))
    }
  })
}
