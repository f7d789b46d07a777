import assert from 'node:assert/strict'
import { AsyncLocalStorage } from 'node:async_hooks'
import { stat } from 'node:fs'
import { test } from 'node:test'
import retry from '../../src/index.ts'
import { assertFlat, withHeap } from '../support/heap.js'
import { hideGlobal, inChild } from '../support/real.js'
import { fail, flaky, hang, onFakeTime, sleep } from '../support/time.js'

test('a call that succeeds at once uses no clock and no timer', async (t) => {
  const spies = [t.mock.method(performance, 'now'), t.mock.method(globalThis, 'setTimeout')]
  await retry(() => 1, { retriesMax: 5, interval: 100 })
  assert.deepEqual(
    spies.map((spy) => spy.mock.callCount()),
    [0, 0],
  )
})

test('zero waits use no timer', async (t) => {
  const spy = t.mock.method(globalThis, 'setTimeout')
  assert.equal(await retry(flaky(500), { retriesMax: 501 }), 'ok')
  assert.equal(spy.mock.callCount(), 0)
})

for (const where of ['with', 'without']) {
  test(`a long run of zero waits lets timers and I/O run, ${where} setImmediate`, async (t) => {
    if (where === 'without') hideGlobal(t, 'setImmediate')
    let pending = 2
    setTimeout(() => pending--, 1)
    stat('.', () => pending--)
    assert.equal(await retry(() => (pending ? Promise.reject() : 'ok'), { retriesMax: 1e6 }), 'ok')
  })
}

for (const [kind, options] of Object.entries({
  plain: '',
  supervised: 'maxTime: 1e9, signal: new AbortController().signal, onRetry() {}, onGiveUp() {}',
})) {
  test(`memory is flat in the number of attempts of a ${kind} call`, async (t) => {
    const output = await withHeap(`
      const heap = []
      let calls = 0
      await retry(() => {
        if (++calls % 100_000 === 10_000) heap.push(heapUsed())
        if (heap.length < 4) throw { calls }
      }, { retriesMax: Number.MAX_SAFE_INTEGER, ${options} })
      console.log(JSON.stringify(heap))`)
    assertFlat(t, JSON.parse(output))
  })
}

test('AsyncLocalStorage context holds in each attempt and hook, whoever fires the timer or aborts', async () => {
  const storage = new AsyncLocalStorage()
  const seen = []
  const note = () => seen.push(storage.getStore())
  const hooks = { onAttemptFail: note, onRetry: note, onSuccess: note, onGiveUp: note, interval: 10 }
  await onFakeTime(() => {
    const controller = new AbortController()
    setTimeout(() => controller.abort(), 500)
    const next = flaky(1)
    return Promise.allSettled([
      storage.run('a', () => retry(() => note() && next(), hooks)),
      storage.run('b', () =>
        retry(() => hang(note()), { ...hooks, attemptTimeout: 100, retriesMax: 2, fallback: note }),
      ),
      storage.run('c', () => retry(() => hang(note()), { ...hooks, signal: controller.signal })),
      storage.run('d', () => retry(() => fail(note()), { interval: 10 })),
    ])
  })
  storage.disable()
  assert.equal(seen.sort().join(''), 'aaaaabbbbbbccddd')
})

test('an error made after an await in a later attempt shows the caller in its stack', async () => {
  for (const config of [undefined, { interval: 1 }, { interval: 1, onRetry() {}, until: () => true }]) {
    async function theCaller() {
      await retry(async () => fail(await sleep(1)), config)
    }
    await assert.rejects(theCaller, ({ stack }) => /at async theCaller/.test(stack))
  }
})

test('with unref, no timer holds the process open', async () => {
  const output = await inChild(`
    const hang = () => new Promise(() => {})
    retry(() => Promise.reject(), { unref: true, strategy: 'constant', interval: 2 ** 32 })
    retry(hang, { unref: true, maxTime: 1e7 })
    retry(hang, { unref: true, attemptTimeout: 1e7 })
    process.on('exit', () => console.log('exited'))`)
  assert.equal(output, 'exited')
})

test('without unref, a wait holds the process open', async () => {
  const output = await inChild(`
    let calls = 0
    retry(() => (calls++ ? 'ok' : Promise.reject()), { interval: 300 }).then(console.log)`)
  assert.equal(output, 'ok')
})

test('the process exits as soon as its calls settle, with no warning', async () => {
  const output = await inChild(`
    const limits = { maxTime: 1e8, attemptTimeout: 1e7, strategy: 'constant', interval: 1e7 }
    const signal = AbortSignal.timeout(50)
    const outcomes = await Promise.allSettled([
      retry(() => 1, limits),
      retry(() => Promise.reject(), { ...limits, retriesMax: 1 }),
      ...Array.from({ length: 50 }, () => retry(() => Promise.reject(), { ...limits, signal })),
    ])
    console.log(outcomes.length)`)
  assert.equal(output, '52')
})
