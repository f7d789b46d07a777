// test/clients runs reconnect on real clients too.
import assert from 'node:assert/strict'
import { setMaxListeners } from 'node:events'
import { describe, test } from 'node:test'
import { StopError } from '../../src/index.ts'
import { answer, freePort, serve } from '../support/real.js'
import { abortAfter, fail, onFakeTime, sleep } from '../support/time.js'
import { paste, runRecipe } from './examples/run.js'
import {
  eventually,
  fetchOk,
  gaps,
  httpError,
  settle,
  times,
  watchedController,
  withWholeWaits,
} from './trouble.js'

const busy = (fields) => () => Promise.reject(httpError(503, fields))
const askingFor = (seconds) => busy({ headers: { 'Retry-After': `${seconds}` } })

/** Runs a loop on fake time, until an abort at `end`. Its nth call does `steps[n]`, and the last step does the rest. */
async function play(t, name, steps, end) {
  withWholeWaits(t)
  const [starts, logged] = [[], []]
  const loop = paste(name, { warn: (...values) => logged.push(values.slice(1).join(' ').trim()) })
  const step = (...args) => steps[Math.min(starts.push(performance.now()), steps.length) - 1](...args)
  return { ...(await onFakeTime(() => loop(step, abortAfter(end)))), starts, logged }
}

for (const name of ['reconnect', 'retryUntilShutdown']) {
  describe(`${name}, like the other loop`, () => {
    test('backs off up to its cap for ever, and ends a wait at once', async (t) => {
      const { at, starts, timersLeft } = await play(t, name, [busy()], 7e7)
      assert.deepEqual([...new Set(gaps(starts))], [250, 500, 1000, 2000, 4000, 8000, 16_000, 30_000])
      assert.deepEqual([at, timersLeft, starts.length > 2000], [7e7, 0, true])
    })

    test('waits as long as an error asks, but ten minutes at most, even for a Unix time', async (t) => {
      const steps = [askingFor(90), askingFor(1_798_000_000), busy({ retryAfterMs: Infinity }), askingFor(0)]
      const { starts } = await play(t, name, steps, 1_293_000)
      assert.deepEqual(gaps(starts), [90_000, 600_000, 600_000, 2000])
    })

    test("logs each failure's message and code, and none of its headers", async (t) => {
      const refused = await fetch(`http://127.0.0.1:${await freePort()}/`).catch((error) => error)
      const steps = [() => Promise.reject(refused), busy({ headers: { Authorization: 'secret' } })]
      assert.deepEqual((await play(t, name, steps, 300)).logged, ['fetch failed ECONNREFUSED', 'HTTP 503'])
    })

    test('starts nothing after an abort', async (t) => {
      const fn = t.mock.fn()
      await settle(paste(name)(fn, AbortSignal.abort()))
      assert.equal(fn.mock.callCount(), 0)
    })
  })
}

describe('reconnect', () => {
  const lasting = (ms) => () => sleep(ms)

  test('backs off however a short session ends, and resolves at an abort', async (t) => {
    const rejections = [undefined, Object.create(null), new StopError()].map(
      (each) => () => Promise.reject(each),
    )
    for (const step of [lasting(0), fail, ...rejections]) {
      const { starts, error, at } = await play(t, 'reconnect', [step], 2000)
      assert.deepEqual([gaps(starts), error, at], [[250, 500, 1000], undefined, 2000])
    }
  })

  test('starts the backoff over only after a session of ten seconds, however that ended', async (t) => {
    const reset = () => sleep(10_000).then(fail)
    const steps = [...[0, 0, 9999, 10_000, 0].map(lasting), reset, lasting(100_000)]
    const { starts } = await play(t, 'reconnect', steps, 100_000)
    assert.deepEqual(gaps(starts), [250, 500, 9999 + 1000, 10_000 + 250, 500, 10_000 + 250])
  })

  test('passes an abort to the session, waits for it to close, and resolves', async (t) => {
    for (const end of [() => {}, fail]) {
      const session = (signal) =>
        new Promise((resolve) => (signal.onabort = resolve)).then(() => sleep(500)).then(end)
      const { error, at, starts, logged } = await play(t, 'reconnect', [session], 100)
      assert.deepEqual([error, at, starts, logged], [undefined, 600, [0], []])
    }
  })
})

describe('retryUntilShutdown', () => {
  const runExample = (url, shutdown, log) =>
    runRecipe('await retryUntilShutdown', {
      retryUntilShutdown: paste('retryUntilShutdown'),
      fetchOk,
      url,
      shutdown,
      console: { log },
    })

  test('rejects with the reason in a wait, but lets a running attempt finish, and ends as that does', async (t) => {
    assert.equal((await play(t, 'retryUntilShutdown', [busy()], 100)).error, 'stop')
    const down = httpError(503)
    for (const [end, expected] of [
      [() => 'ok', { value: 'ok' }],
      [() => Promise.reject(down), { error: down }],
    ]) {
      const outcome = await play(t, 'retryUntilShutdown', [busy(), () => sleep(1000).then(end)], 500)
      assert.deepEqual(outcome, {
        ...expected,
        at: 1250,
        starts: [0, 250],
        timersLeft: 0,
        logged: ['HTTP 503'],
      })
    }
  })

  test('throws a bug, a 400 or a StopError at once, as it came', async (t) => {
    for (const thrown of [new TypeError('not a function'), httpError(400), new StopError(httpError(503))]) {
      const { error, starts } = await play(t, 'retryUntilShutdown', [() => Promise.reject(thrown)], 1000)
      assert.deepEqual([error === thrown, starts], [true, [0]])
    }
  })

  test('in its example, keeps the replies to 30 requests that were running at a shutdown', async (t) => {
    const shutdown = watchedController(t)
    setMaxListeners(0, shutdown.signal)
    const [held, log] = [[], t.mock.fn()]
    const { url, requests } = await serve(t, ...Array(30).fill(answer(503)), (_request, reply) =>
      held.push(reply),
    )
    const calls = times(30, () => runExample(url, shutdown, log))
    await eventually(() => held.length === 30)
    shutdown.abort()
    for (const reply of held) reply.end('done')
    assert.deepEqual([await Promise.all(calls), requests.length], [Array(30).fill(undefined), 60])
    assert.deepEqual(
      log.mock.calls.flatMap((call) => call.arguments),
      Array(30).fill('done'),
    )
  })
})
