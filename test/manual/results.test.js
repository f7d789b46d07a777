// test/clients runs these on real clients too.
import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import { createBudget } from '../../src/budget.ts'
import retry, { StopError } from '../../src/index.ts'
import { retryTransient } from '../../src/transient.ts'
import { answer, cut, json, reset, serve } from '../support/real.js'
import { abortAfter, fail, hang, onFakeTime, sleep } from '../support/time.js'
import { paste } from './examples/run.js'
import { getJson, httpError, times, withWholeWaits } from './trouble.js'

const busy = () => Promise.reject(httpError(503))

/** A function whose nth call does `steps[n]`. The last step does the rest. */
const scripted = (t, ...steps) =>
  t.mock.fn((...args) => (steps.length > 1 ? steps.shift() : steps[0])(...args))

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
  const page = (items, next) => () => ({ items, next })

  /** Gives the `items` that came, and the `error` if there was one. */
  async function collect(getPage, edits) {
    const items = []
    try {
      for await (const item of paste('allItems', { edits })(getPage)) items.push(item)
      return { items }
    } catch (error) {
      return { items, error }
    }
  }

  test('yields each item once and in order to 30 readers, though each page fails first', async (t) => {
    const failed = new Set()
    const { url, requests } = await serve(t, (request, response) => {
      const n = Number(request.url.at(-1))
      const isFirst = !failed.has(request.url) && failed.add(request.url)
      const ok = json(200, { items: [2 * n, 2 * n + 1], next: n < 2 ? `${n + 1}` : null })
      return (isFirst ? [answer(503), reset, cut][n] : ok)(request, response)
    })
    const read = (reader) => collect((n = '0') => getJson(`${url}${reader}/${n}`))
    assert.deepEqual(await Promise.all(times(30, read)), Array(30).fill({ items: [0, 1, 2, 3, 4, 5] }))
    assert.equal(requests.length, 180)
  })

  test("goes on past an empty page and a cursor of '0', and ends at undefined, null or ''", async (t) => {
    for (const end of [undefined, null, '']) {
      const getPage = scripted(t, page([], '0'), page([1], end), fail)
      assert.deepEqual(await collect(getPage), { items: [1] })
      assert.deepEqual(
        getPage.mock.calls.map((call) => call.arguments[0]),
        [undefined, '0'],
      )
    }
  })

  test('throws for a page that keeps failing, has no array or is refused', async (t) => {
    for (const [step, calls, message] of [
      [busy, 10, /503/],
      [page(''), 10, /until/],
      [page(undefined, 'c'), 10, /until/],
      [() => Promise.reject(httpError(400)), 2, /400/],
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

  test('asks for no page after a break, and ends at a signal that is added as its limits say', async (t) => {
    const getPage = scripted(t, page([1, 2], 'b'))
    for await (const _item of paste('allItems')(getPage)) break
    assert.equal(getPage.mock.callCount(), 1)
    const edits = [['retriesMax: 9,', "retriesMax: 9, signal: AbortSignal.abort('stop'),"]]
    assert.deepEqual(await collect(getPage, edits), { items: [], error: 'stop' })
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
    return { ...outcome, shown: shown.join(' '), attempts: signals.length, open }
  }

  test('retries a failure until some text has been shown, and an empty piece is none', async (t) => {
    const { shown, attempts, at, open } = await play(t, [[busy], ['', busy], ['', 'one', '', 'two']])
    assert.deepEqual([shown, attempts, at, open], ['one two', 3, 3000, 0])
  })

  test('does not retry a failure after the first piece, nor one of show, and closes the stream', async (t) => {
    for (const outcome of [await play(t, [['one', busy]]), await play(t, [['one', 'two']], { show: busy })]) {
      const { error, shown, attempts, open } = outcome
      assert.deepEqual([error.status, shown, attempts, open], [503, 'one', 1, 0])
    }
  })

  test('makes three attempts at a 503, and one at a 400 or a StopError', async (t) => {
    assert.equal((await play(t, [[busy]])).attempts, 3)
    for (const error of [httpError(400), new StopError(httpError(503))])
      assert.equal((await play(t, [[() => Promise.reject(error)]])).attempts, 1)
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
})
