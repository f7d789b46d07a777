import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { test } from 'node:test'
import retry from '../../src/index.ts'
import { fail, play, waitsOf } from '../support/time.js'

const page = readFileSync(new URL('../../docs/backoff.md', import.meta.url), 'utf8')
const ALMOST_ONE = 1 - 2 ** -40
const sequences = {
  exponential: [10, 20, 40, 80, 160],
  fibonacci: [10, 10, 20, 30, 50, 80, 130],
  leonardo: [10, 10, 30, 50, 90, 150, 250],
  linear: [10, 20, 30, 40],
  constant: [10, 10, 10],
}

function draw(t, ...values) {
  t.mock.restoreAll()
  t.mock.method(Math, 'random', () => values.shift())
}

for (const [strategy, waits] of Object.entries(sequences)) {
  test(`${strategy} waits ${waits.join(' ')}, as the docs say`, async () => {
    assert.match(page, new RegExp(`^\\| \`'${strategy}'\` .* \\| ${waits.join(' ')} \\|$`, 'm'))
    assert.deepEqual(await waitsOf({ strategy, interval: 10, retriesMax: waits.length + 1 }), waits)
  })
}

test('the defaults are no wait, doubling, and a cap of 30 seconds', async () => {
  assert.deepEqual(await waitsOf(), [0, 0])
  assert.deepEqual(await waitsOf({ interval: 10_000, retriesMax: 5 }), [10_000, 20_000, 30_000, 30_000])
})

test('factor sets the growth, and may shrink the waits', async () => {
  assert.deepEqual(await waitsOf({ interval: 10, factor: 3, retriesMax: 4 }), [10, 30, 90])
  assert.deepEqual(await waitsOf({ interval: 80, factor: 0.5, retriesMax: 4 }), [80, 40, 20])
})

test('exponential: false means constant, and strategy wins over it', async () => {
  assert.deepEqual(await waitsOf({ interval: 10, exponential: false }), [10, 10])
  assert.deepEqual(await waitsOf({ interval: 10, exponential: false, strategy: 'exponential' }), [10, 20])
})

test('Fibonacci waits are exact through term 70', async () => {
  const terms = [1, 1]
  while (terms.length < 70) terms.push(terms.at(-1) + terms.at(-2))
  const seen = []
  const jitter = (delay) => {
    seen.push(delay)
    return 0
  }
  await play(fail, { strategy: 'fibonacci', interval: 1, maxBackoff: Infinity, retriesMax: 71, jitter })
  assert.deepEqual(seen, terms)
})

test('decorrelated draws between interval and three times the previous wait', async (t) => {
  draw(t, 0.5, 0.5, 0, 0.75)
  const config = { strategy: 'decorrelated', interval: 10, retriesMax: 5 }
  assert.deepEqual(await waitsOf(config), [20, 35, 10, 25])
  draw(t, 0.5, 0.5, 0.5, 0.5)
  assert.deepEqual(await waitsOf({ ...config, maxBackoff: 40 }), [20, 35, 40, 40])
})

test('decorrelated grows from the previous wait, also at interval 0', async (t) => {
  draw(t, 0.5, 0.5)
  assert.deepEqual(await waitsOf({ strategy: 'decorrelated', jitter: (delay) => delay + 10 }), [10, 25])
})

test('a strategy function gets the attempt, the last wait and the error', async (t) => {
  const strategy = t.mock.fn(({ lastDelay }) => lastDelay + 7)
  assert.deepEqual((await play(() => Promise.reject('down'), { strategy })).waits, [7, 14])
  assert.deepEqual(
    strategy.mock.calls.map((call) => call.arguments),
    [[{ currentRetry: 0, lastDelay: 0, error: 'down' }], [{ currentRetry: 1, lastDelay: 7, error: 'down' }]],
  )
})

test('maxBackoff never caps constant, and caps a function only when set', async () => {
  assert.deepEqual(await waitsOf({ strategy: 'linear', interval: 10, maxBackoff: 15 }), [10, 15])
  assert.deepEqual(await waitsOf({ interval: 10, maxBackoff: 0 }), [0, 0])
  assert.deepEqual(await waitsOf({ strategy: 'constant', interval: 50, maxBackoff: 15 }), [50, 50])
  assert.deepEqual(await waitsOf({ exponential: false, interval: 50_000 }), [50_000, 50_000])
  assert.deepEqual(await waitsOf({ strategy: () => 50_000 }), [50_000, 50_000])
  assert.deepEqual(await waitsOf({ strategy: () => Infinity, maxBackoff: 15 }), [15, 15])
})

test('a jitter number adds 1 to that many ms, anew each time, also at 0 and at the cap', async (t) => {
  draw(t, 0, ALMOST_ONE, 0, ALMOST_ONE)
  assert.deepEqual(await waitsOf({ jitter: 50 }), [1, 50])
  assert.deepEqual(await waitsOf({ jitter: 50, interval: 100, maxBackoff: 100 }), [101, 150])
})

test('a fractional jitter never adds more than itself', async (t) => {
  draw(t, ALMOST_ONE)
  const onRetry = t.mock.fn()
  await play(fail, { jitter: 2.5, retriesMax: 2, onRetry })
  assert.equal(onRetry.mock.calls[0].arguments[0].delay, 2.5)
})

test('full jitter spans 0 to d, equal jitter d/2 to d, and a function decides for itself', async (t) => {
  draw(t, 0, 0.75, 0, 0.75)
  assert.deepEqual(await waitsOf({ interval: 100, jitter: 'full' }), [0, 150])
  assert.deepEqual(await waitsOf({ interval: 100, jitter: 'equal' }), [50, 175])
  assert.deepEqual(await waitsOf({ interval: 100, maxBackoff: 150, jitter: (d) => d * 3 }), [300, 450])
})

test('attempt 5,000 of any strategy has a sane wait', async () => {
  for (const strategy of [...Object.keys(sequences), 'decorrelated']) {
    for (const options of [{ interval: 0 }, { interval: 10 }, { interval: 10, maxBackoff: Infinity }]) {
      let last
      const jitter = (delay) => {
        last = delay
        return 0
      }
      await assert.rejects(
        retry(() => Promise.reject('down'), { ...options, strategy, jitter, retriesMax: 5001 }),
        /down/,
      )
      assert.ok(Number.isFinite(last) && last >= options.interval, `${strategy}: ${last}`)
      assert.ok(last <= (options.interval && (options.maxBackoff ?? 30_000)), `${strategy}: ${last}`)
    }
  }
})

test('a wait above 2³¹−1 ms lasts its full length', async () => {
  const interval = 2 ** 33 + 5
  assert.deepEqual(await waitsOf({ strategy: 'constant', interval }), [interval, interval])
})
