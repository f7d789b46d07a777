// test/clients runs these on real clients too.
import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import { createBudget } from '../../src/budget.ts'
import retry, { StopError } from '../../src/index.ts'
import { retryTransient } from '../../src/transient.ts'
import { answer, closed, cut, json, reset, serve, silence } from '../support/real.js'
import { abortAfter, fail, hang, onFakeTime, sleep } from '../support/time.js'
import { paste } from './examples/run.js'
import {
  eventually,
  getJson,
  httpError,
  settle,
  times,
  watchedController,
  withWholeWaits,
} from './trouble.js'

const busy = () => Promise.reject(httpError(503))

/** A function whose nth call does `steps[n]`. The last step does the rest. */
const scripted = (t, ...steps) =>
  t.mock.fn((...args) => (steps.length > 1 ? steps.shift() : steps[0])(...args))

describe('waitForJob', () => {
  const waitForJob = paste('waitForJob')
  const running = () => ({ state: 'running' })

  test('outlasts a 503, a reset, a cut body and a silent request, and closes that', async (t) => {
    const done = { state: 'done', output: 7 }
    const { url, requests } = await serve(
      t,
      json(200, running()),
      answer(503),
      reset,
      cut,
      silence,
      json(200, done),
    )
    const quick = paste('waitForJob', { REQUEST_MS: 1500 })
    assert.deepEqual([await quick((signal) => getJson(url, { signal })), requests.length], [done, 6])
    await closed(requests[4])
  })

  test('rejects at once on a failed job, which is the cause, and on a 404', async (t) => {
    const failed = { state: 'failed', why: 'no disk' }
    for (const [handler, expected] of [
      [json(200, failed), { message: "the job's state is failed", cause: failed }],
      [answer(404), { status: 404 }],
    ]) {
      const { url, requests } = await serve(t, handler)
      await assert.rejects(
        waitForJob(() => getJson(url)),
        expected,
      )
      assert.equal(requests.length, 1)
    }
  })

  test('polls through each state that means running, and ends at once in any other', async (t) => {
    const states = (...all) => scripted(t, ...all.map((state) => () => ({ state })))
    for (const last of ['done', 'completed', 'succeeded', 'cancelled', 'expired', 'DONE', undefined]) {
      const getJob = states('queued', 'pending', 'running', 'in_progress', last)
      const { value, error } = await onFakeTime(() => waitForJob(getJob))
      const expected = /^(done|completed|succeeded)$/.test(last) ? last : `the job's state is ${last}`
      assert.deepEqual([value?.state ?? error.message, getJob.mock.callCount()], [expected, 5])
    }
  })

  test('says that the deadline has passed, whether the job runs on, the server is down, or it hangs', async (t) => {
    withWholeWaits(t)
    for (const [step, polls] of [
      [running, 600],
      [busy, 600],
      [hang, 20],
    ]) {
      const getJob = scripted(t, step)
      const { error, at, timersLeft } = await onFakeTime(() => waitForJob(getJob))
      assert.deepEqual(
        [error.message, getJob.mock.callCount(), timersLeft],
        ['the job is not done in 600000 ms', polls, 0],
      )
      assert.ok(at >= 599_000 && at <= 600_000 && error.cause)
    }
  })

  test('waits as long as the server asks, even above a minute', async (t) => {
    withWholeWaits(t)
    const later = () => Promise.reject(httpError(503, { retryAfterMs: 120_000 }))
    const { value, at } = await onFakeTime(() => waitForJob(scripted(t, later, () => ({ state: 'done' }))))
    assert.deepEqual([value.state, at], ['done', 120_000])
  })

  test('ends 30 polls on one signal at an abort, in a request or in a wait', async (t) => {
    const controller = watchedController(t)
    const { value, at, timersLeft } = await onFakeTime(() => {
      setTimeout(() => controller.abort('stop'), 5001)
      return Promise.all(times(30, (n) => settle(waitForJob(n % 2 ? hang : running, controller.signal))))
    })
    assert.deepEqual([value, at, timersLeft], [Array(30).fill({ error: 'stop' }), 5001, 0])
  })
})

test('20 healthy polls spend a shared budget, and give up', async () => {
  const config = { budget: createBudget(), interval: 10, retriesMax: 10, fallback: ({ reason }) => reason }
  const poll = () => retry(() => performance.now(), { ...config, until: (now) => now > 100 })
  assert.deepEqual((await onFakeTime(() => Promise.all(times(20, poll)))).value, Array(20).fill('budget'))
})

test("a retry of a generator's next() resolves as if the list had ended", async () => {
  const pages = (async function* () {
    yield 1
    await busy()
  })()
  const next = () => retryTransient(() => pages.next(), { interval: 0 })
  assert.deepEqual([(await next()).value, (await next()).done], [1, true])
})

describe('allItems', () => {
  const allItems = paste('allItems')
  const page = (items, next) => () => ({ items, next })

  /** Gives the `items` that came, and the `error` if there was one. */
  async function collect(...args) {
    const items = []
    try {
      for await (const item of allItems(...args)) items.push(item)
      return { items }
    } catch (error) {
      return { items, error }
    }
  }

  test('yields each item once and in order to 30 readers, though each page fails first', async (t) => {
    const { signal } = watchedController(t)
    const failed = new Set()
    const { url, requests } = await serve(t, (request, response) => {
      const n = Number(request.url.at(-1))
      const isFirst = !failed.has(request.url) && failed.add(request.url)
      const ok = json(200, { items: [2 * n, 2 * n + 1], next: n < 2 ? n + 1 : null })
      return (isFirst ? [answer(503), reset, cut][n] : ok)(request, response)
    })
    const read = (reader) => collect((n = 0, signal) => getJson(`${url}${reader}/${n}`, { signal }), signal)
    assert.deepEqual(await Promise.all(times(30, read)), Array(30).fill({ items: [0, 1, 2, 3, 4, 5] }))
    assert.equal(requests.length, 180)
  })

  test("goes on past an empty page and a cursor of 0, and ends at undefined, null or ''", async (t) => {
    for (const end of [undefined, null, '']) {
      const getPage = scripted(t, page([], 0), page([1], end), fail)
      assert.deepEqual(await collect(getPage), { items: [1] })
      assert.deepEqual(
        getPage.mock.calls.map((call) => call.arguments[0]),
        [undefined, 0],
      )
    }
  })

  test('throws for a page that keeps failing, hangs or is refused, and for a cursor that comes again', async (t) => {
    for (const [step, calls, message] of [
      [busy, 10, /503/],
      [hang, 10, /attemptTimeout/],
      [() => Promise.reject(httpError(400)), 2, /400/],
      [page([1], 'b'), 2, /repeated the cursor b/],
      [() => ({ items: [], next: { id: 7 } }), 3, /repeated the cursor \{"id":7\}/],
    ]) {
      const getPage = scripted(t, page([1], 'b'), step)
      const { value, timersLeft } = await onFakeTime(() => collect(getPage))
      assert.deepEqual([value.items, getPage.mock.callCount(), timersLeft], [[1], calls, 0])
      assert.match(value.error.message, message)
    }
  })

  test('outlasts 30 seconds of outage, even with the shortest waits', async (t) => {
    t.mock.method(Math, 'random', () => 0)
    const getPage = () => (performance.now() <= 30_000 ? busy() : { items: [1] })
    assert.deepEqual((await onFakeTime(() => collect(getPage))).value, { items: [1] })
  })

  test('throws at an abort in a request, in a wait or between items, and asks for no page after a break', async (t) => {
    for (const step of [hang, busy]) {
      const outcome = await onFakeTime(() => collect(scripted(t, page([1], 'b'), step), abortAfter(100)))
      assert.deepEqual(outcome, { value: { items: [1], error: 'stop' }, at: 100, timersLeft: 0 })
    }
    const controller = watchedController(t)
    const getPage = scripted(t, page([1, 2], 'b'))
    const items = allItems(getPage, controller.signal)
    await items.next()
    controller.abort('stop')
    assert.deepEqual(await settle(items.next()), { error: 'stop' })
    for await (const _item of allItems(getPage)) break
    assert.equal(getPage.mock.callCount(), 2)
  })
})

describe('streamReply', () => {
  const streamReply = paste('streamReply')

  /** Each script is one stream, which ignores its signal. A number is a pause, a string a piece, and a function is called. */
  async function play(t, scripts, { abortAt, show } = {}) {
    withWholeWaits(t)
    const [shown, signals] = [[], []]
    let open = 0
    async function* stream(script) {
      open++
      try {
        for (const step of script) {
          if (typeof step === 'string') yield step
          else await (typeof step === 'number' ? sleep(step) : step())
        }
      } finally {
        open--
      }
    }
    const start = async (signal) => stream(scripts[Math.min(signals.push(signal), scripts.length) - 1])
    const outcome = await onFakeTime(() =>
      streamReply(start, (piece) => shown.push(piece) && show?.(), abortAt && abortAfter(abortAt)),
    )
    return { ...outcome, shown: shown.join(' '), aborted: signals.map(({ aborted }) => aborted), open }
  }

  test('retries a failure or a silence before the first piece, and shows nothing that comes late', async (t) => {
    const { shown, aborted, at, open } = await play(t, [[busy], [60_100, 'late'], ['one', 'two']])
    assert.deepEqual([shown, aborted, at, open], ['one two', [true, true, true], 60_750, 0])
  })

  test('takes an empty piece for a sign of life, which it does not show', async (t) => {
    const { shown, at, timersLeft } = await play(t, [
      ['', 59_000, '', 59_000, busy],
      ['', 'one', '', 'two'],
    ])
    assert.deepEqual([shown, at, timersLeft], ['one two', 118_250, 0])
  })

  test('rejects on a failure or a silence after the first piece', async (t) => {
    const failed = await play(t, [['one', busy]])
    assert.deepEqual([failed.shown, failed.error.status, failed.aborted], ['one', 503, [true]])
    const { shown, error, aborted, at, timersLeft } = await play(t, [['one', hang]])
    assert.deepEqual([shown, error.name, aborted, at, timersLeft], ['one', 'TimeoutError', [true], 60_000, 0])
  })

  test('makes three attempts at a stream that is always silent, and one at a 400 or a StopError', async (t) => {
    assert.deepEqual((await play(t, [[hang]])).aborted, [true, true, true])
    for (const error of [httpError(400), new StopError(httpError(503))])
      assert.deepEqual((await play(t, [[() => Promise.reject(error)]])).aborted, [true])
  })

  test('never cuts a long stream, nor one whose show is slow', async (t) => {
    const long = await play(t, [times(100, () => [59_000, 'word']).flat()])
    assert.deepEqual([long.error, long.at, long.timersLeft], [undefined, 5_900_000, 0])
    const slow = await play(t, [['one', 'two']], { show: () => sleep(100_000) })
    assert.deepEqual([slow.error, slow.shown], [undefined, 'one two'])
  })

  test('closes the stream, and does not retry, when show throws', async (t) => {
    const { error, shown, open, aborted, timersLeft } = await play(t, [['one', 'two']], { show: busy })
    assert.deepEqual([error.status, shown, open, aborted, timersLeft], [503, 'one', 0, [true], 0])
  })

  test('shows nothing more after an abort in each stage, and closes the stream', async (t) => {
    for (const [script, show, expected] of [
      [[500, 'one'], undefined, ''],
      [[busy], undefined, ''],
      [['one', 500, 'two'], undefined, 'one'],
      [['one', 'two'], () => sleep(500), 'one'],
    ]) {
      const { error, at, shown, open } = await play(t, [script], { abortAt: 100, show })
      assert.deepEqual([error, at, shown, open], ['stop', 100, expected, 0])
    }
    assert.equal((await play(t, [['one', hang]], { abortAt: 100 })).timersLeft, 0)
  })

  test('closes 30 real bodies on one signal at an abort', async (t) => {
    const controller = watchedController(t)
    const { url, requests } = await serve(t, (_request, response) => response.write('one'))
    const show = t.mock.fn()
    const open = async (signal) => (await fetch(url, { signal })).body.pipeThrough(new TextDecoderStream())
    const calls = times(30, () => settle(streamReply(open, show, controller.signal)))
    await eventually(() => show.mock.callCount() === 30)
    controller.abort('stop')
    assert.deepEqual(await Promise.all(calls), Array(30).fill({ error: 'stop' }))
    await Promise.all(requests.map(closed))
  })
})
