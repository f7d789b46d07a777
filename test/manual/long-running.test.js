// test/clients runs both on real clients too.
import assert from 'node:assert/strict'
import { once } from 'node:events'
import net from 'node:net'
import { describe, test } from 'node:test'
import { StopError } from '../../src/index.ts'
import { isTransient } from '../../src/transient.ts'
import { answer, freePort, serve } from '../support/real.js'
import { abortAfter, fail, flaky, hang, onFakeTime, sleep } from '../support/time.js'
import { paste, runRecipe } from './examples/run.js'
import {
  eventually,
  gaps,
  getJson,
  httpError,
  settle,
  times,
  watchedController,
  withWholeWaits,
} from './trouble.js'

describe('stayConnected', () => {
  /** On fake time, until an abort at `end`. Try n does `script[n]`: a number is how long its connection lasts. */
  async function play(t, script, end) {
    withWholeWaits(t)
    const starts = []
    const [closes, aborts, logged] = [[], [], []]
    const stayConnected = paste('stayConnected', {}, (_name, text) => logged.push(text))
    function connect(signal) {
      signal.addEventListener('abort', () => aborts.push(performance.now()))
      const step = script[Math.min(starts.push(performance.now()), script.length) - 1]
      const lasting = (closed) => ({ closed, close: () => closes.push(performance.now()) })
      return typeof step === 'function'
        ? step(lasting, signal)
        : lasting(step < Infinity ? sleep(step) : hang())
    }
    return {
      ...(await onFakeTime(() => stayConnected(connect, abortAfter(end)))),
      starts,
      closes,
      aborts,
      logged,
    }
  }

  test('backs off up to its cap, whether the server refuses or hangs up at once', async (t) => {
    const rejected = (lasting) => lasting(Promise.reject(new Error('reset')))
    const permanent = () => Promise.reject({ retryable: false })
    for (const step of [fail, 0, rejected, permanent]) {
      const { starts, at, timersLeft, error } = await play(t, [step], 100_000)
      assert.deepEqual(gaps(starts), [250, 500, 1000, 2000, 4000, 8000, 16_000, 30_000, 30_000])
      assert.deepEqual([error, at, timersLeft], [undefined, 100_000, 0])
    }
  })

  test('starts the backoff over only after a connection of ten seconds, however that ended', async (t) => {
    const reset = (lasting) => lasting(sleep(10_000).then(fail))
    const { starts } = await play(t, [0, 0, 9999, 10_000, 0, reset, Infinity], 100_000)
    assert.deepEqual(gaps(starts), [250, 500, 9999 + 1000, 10_000 + 250, 500, 10_000 + 250])
  })

  test('does not count a slow connect as a connection that lasted', async (t) => {
    const slow = (lasting) => sleep(20_000, lasting(Promise.resolve()))
    assert.deepEqual(gaps((await play(t, [0, slow, Infinity], 100_000)).starts), [250, 20_500])
  })

  test('still waits sanely after 2,000 failures, and as long as an error asks', async (t) => {
    assert.equal(gaps((await play(t, [fail], 7e7)).starts).at(-1), 30_000)
    for (const fields of [{ retryAfterMs: 90_000 }, { headers: { 'Retry-After': '90' } }]) {
      const busy = () => Promise.reject(httpError(503, fields))
      const busyLater = (lasting) => lasting(sleep(20_000).then(busy))
      assert.deepEqual((await play(t, [busy, busyLater, Infinity], 1e6)).starts, [0, 90_000, 200_000])
    }
  })

  test('however a connection ends, closes it once, aborts its signal, and logs why', async (t) => {
    const rejectedAt = (ms) => (lasting) => lasting(sleep(ms).then(fail))
    const { closes, aborts, logged } = await play(
      t,
      [100, rejectedAt(100), 20_000, rejectedAt(20_000), Infinity],
      99_000,
    )
    const ends = [100, 450, 20_950, 41_200, 99_000]
    const reasons = ['the connection has closed', 'failed']
    assert.deepEqual([closes, aborts, logged], [ends, ends, [...reasons, ...reasons]])
  })

  test('reconnects though close() hangs or fails, and logs that failure', async (t) => {
    const closingBy = (close) => () => ({ closed: sleep(0), close })
    const { starts, logged } = await play(t, [closingBy(hang), closingBy(fail), Infinity], 1000)
    assert.deepEqual([starts, logged.filter((each) => each === 'failed')], [[0, 250, 750], ['failed']])
  })

  test('at a shutdown, waits for close() before it aborts the signal and resolves', async (t) => {
    const { at, aborts, logged } = await play(
      t,
      [() => ({ closed: hang(), close: () => sleep(500) })],
      20_000,
    )
    assert.deepEqual([at, aborts, logged], [20_500, [20_500], []])
  })

  test('gives up a connect that hangs, and closes its connection if that comes later', async (t) => {
    let given
    const late = (lasting, signal) => {
      given = signal
      return sleep(40_000, lasting(sleep(41_000).then(fail)))
    }
    const { starts, closes } = await play(t, [late, Infinity], 50_000)
    assert.deepEqual([starts, closes, given.aborted], [[0, 30_250], [40_000, 50_000], true])
  })

  test('resolves at an abort in each stage, and closes each connection once', async (t) => {
    const connecting = (lasting) => sleep(500, lasting(hang()))
    for (const [step, expected] of [
      [connecting, [500]],
      [Infinity, [100]],
      [0, [0]],
    ]) {
      const { at, error, starts, closes, aborts } = await play(t, [step], 100)
      assert.deepEqual([at, error, starts, closes, aborts.length], [100, undefined, [0], expected, 1])
    }
    assert.equal((await play(t, [hang], 100)).timersLeft, 0)
    await paste('stayConnected')(() => assert.fail('it connected'), AbortSignal.abort())
  })

  test('rejects with what a StopError from connect wraps', async (t) => {
    const { error, starts } = await play(t, [fail, () => Promise.reject(new StopError(401))], 1000)
    assert.deepEqual([error, starts], [401, [0, 250]])
  })

  test('rejects with what a StopError from closed wraps, however long the connection has lasted', async (t) => {
    for (const ms of [0, 20_000]) {
      const stopped = (lasting) => lasting(sleep(ms).then(() => Promise.reject(new StopError(4401))))
      const { error, starts, closes } = await play(t, [stopped], 30_000)
      assert.deepEqual([error, starts, closes], [4401, [0], [ms]])
    }
  })

  test('aborts the signal of a connect that throws, so that what it has opened is closed', async (t) => {
    const signals = []
    await play(t, [(_lasting, signal) => fail(signals.push(signal))], 1000)
    assert.deepEqual(
      signals.map(({ aborted }) => aborted),
      [true, true, true],
    )
  })

  test('keeps 30 real sockets up on one signal, and leaves none open', async (t) => {
    const shutdown = watchedController(t)
    const port = await freePort()
    const open = new Set()
    let [accepted, refused, messages] = [0, 0, 0]
    const server = net.createServer((socket) => {
      if (++accepted <= 30) return socket.destroy()
      open.add(socket.on('close', () => open.delete(socket)).on('error', () => {}))
      socket.write('message')
    })
    t.after(() => server.close())
    async function connect(signal) {
      const socket = net.connect({ host: '127.0.0.1', port, signal }).on('data', () => messages++)
      await once(
        socket.on('error', () => {}),
        'connect',
      )
      return { closed: once(socket, 'close'), close: () => socket.destroy() }
    }
    const stayConnected = paste('stayConnected', {}, () => refused++)
    const calls = times(30, () => stayConnected(connect, shutdown.signal))
    await eventually(() => refused >= 30)
    server.listen(port, '127.0.0.1')
    await eventually(() => messages === 30)
    shutdown.abort()
    assert.deepEqual([await Promise.all(calls), accepted], [Array(30).fill(undefined), 60])
    await eventually(() => open.size === 0)
  })
})

describe('retryUntilShutdown', () => {
  const retryUntilShutdown = paste('retryUntilShutdown')

  async function play(t, fn, abortAt) {
    withWholeWaits(t)
    const starts = []
    const noting = () => fn(starts.push(performance.now()))
    return { ...(await onFakeTime(() => retryUntilShutdown(noting, abortAfter(abortAt)))), starts }
  }

  test('backs off for ever, and ends a wait at once with the reason', async (t) => {
    const { error, at, starts, timersLeft } = await play(t, fail, 7e7)
    assert.deepEqual([error, at, timersLeft], ['stop', 7e7, 0])
    assert.deepEqual([...new Set(gaps(starts))], [250, 500, 1000, 2000, 4000, 8000, 16_000, 30_000])
  })

  test('waits as long as an error asks, even above its cap', async (t) => {
    for (const fields of [{ retryAfterMs: 90_000 }, { headers: { 'Retry-After': '90' } }]) {
      const { value, at } = await play(t, (n) => (n > 1 ? 'ok' : Promise.reject(httpError(503, fields))), 1e6)
      assert.deepEqual([value, at], ['ok', 90_000])
    }
  })

  test('logs each failure', async () => {
    const logged = []
    const logging = paste('retryUntilShutdown', {}, (_name, text) => logged.push(text))
    await onFakeTime(() => logging(flaky(2), new AbortController().signal))
    assert.deepEqual(logged, ['failure 1', 'failure 2'])
  })

  test("logs the code of fetch's cause, and outlives any thrown value", async () => {
    const url = `http://127.0.0.1:${await freePort()}/`
    const bare = Object.create(null)
    const steps = [() => fetch(url), () => Promise.reject(bare), () => Promise.reject('down'), () => 'ok']
    const logged = []
    const logging = paste('retryUntilShutdown', {}, (_name, ...values) => logged.push(values))
    assert.equal(await logging(() => steps.shift()(), new AbortController().signal), 'ok')
    assert.deepEqual(logged, [
      ['fetch failed', 'ECONNREFUSED'],
      [undefined, ''],
      ['down', ''],
    ])
  })

  test('in its example, takes no 503 for a success, obeys Retry-After, and stops at a 400', async (t) => {
    async function run(...handlers) {
      const { url, requests } = await serve(t, ...handlers)
      const [shutdown, log] = [new AbortController(), t.mock.fn()]
      const scope = { url, shutdown, isTransient, StopError, console: { log } }
      // An abort in the first wait shows how long that is.
      const retryUntilShutdown = paste('retryUntilShutdown', {}, () =>
        setTimeout(() => shutdown.abort('stop'), 2000),
      )
      const error = await runRecipe('await retryUntilShutdown', { ...scope, retryUntilShutdown })
      return [error?.message ?? error ?? log.mock.calls[0].arguments[0], requests.length]
    }
    const outcomes = await Promise.all([
      run(answer(503), answer(200, 'done')),
      run(answer(503, '', { 'Retry-After': 20 })),
      run(answer(400)),
    ])
    assert.deepEqual(outcomes, [
      ['done', 2],
      ['stop', 1],
      ['HTTP status 400', 1],
    ])
  })

  test('lets the running attempt finish, ends as that does, and starts no other', async (t) => {
    for (const [end, expected] of [
      [() => 'ok', { value: 'ok' }],
      [() => Promise.reject('down'), { error: 'down' }],
      [() => Promise.reject(new StopError(404)), { error: 404 }],
    ]) {
      const outcome = await play(t, (n) => (n > 1 ? sleep(1000).then(end) : fail()), 500)
      assert.deepEqual(outcome, { ...expected, at: 1250, starts: [0, 250], timersLeft: 0 })
    }
  })

  test('keeps the result of an attempt that itself aborts, and starts none after an abort', async () => {
    const controller = new AbortController()
    const aborting = () => sleep(1, 'ok', controller.abort('stop'))
    assert.equal(await retryUntilShutdown(aborting, controller.signal), 'ok')
    assert.deepEqual(await settle(retryUntilShutdown(flaky(0), controller.signal)), { error: 'stop' })
  })

  test('ends early for a StopError, and for an error with retryable: false', async (t) => {
    for (const error of [new StopError(), { retryable: false }])
      assert.deepEqual((await play(t, () => Promise.reject(error), 1000)).starts, [0])
  })

  test('keeps the replies to 30 real requests that were running at a shutdown', async (t) => {
    const shutdown = watchedController(t)
    const held = []
    const { url, requests } = await serve(t, ...Array(30).fill(answer(503)), (_request, reply) =>
      held.push(reply),
    )
    const calls = times(30, () => retryUntilShutdown(() => getJson(url), shutdown.signal))
    await eventually(() => held.length === 30)
    shutdown.abort()
    for (const reply of held) reply.end('"done"')
    assert.deepEqual([await Promise.all(calls), requests.length], [Array(30).fill('done'), 60])
  })
})
