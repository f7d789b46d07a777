import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import real from 'promise-retry'
import retry from '../../src/index.ts'
import { readPage } from '../manual/tables.js'
import { sleep } from '../support/time.js'
import { blocksOf, ourModules, promiseRetry, runBlock } from './blocks.js'
import { compareOnAnyOptions, observeEach } from './node-options.js'
import { callsOf, observe, repeat, valuesOf, waitsOf } from './world.js'

/** Both sides of `call(promiseRetry, world, options)`. */
const sidesOf = (call) => [real, promiseRetry].map((each) => (world, options) => call(each, world, options))

/** Gives what `call` did, which must be the same on both sides. */
async function alike(call, options, script = repeat(20)) {
  const [theirs, ours] = await observeEach(sidesOf(call), options, { script })
  assert.deepEqual(ours, theirs)
  return ours
}

const retryResets = (promiseRetry, { fn }, options) =>
  promiseRetry(
    (again, attempt) =>
      fn(attempt).catch((error) => (error.code === 'ECONNRESET' ? again(error) : Promise.reject(error))),
    options,
  )

describe('promiseRetry', () => {
  compareOnAnyOptions('promise-retry', sidesOf(retryResets), ['final', 'slow', 'bug', 'text'])

  test("numbers the attempts, and ends with the last one's error", async () => {
    const ours = await alike(retryResets, { retries: 2 })
    assert.deepEqual([valuesOf(ours, 'call').flat(), ours.error], [[1, 2, 3], 'Error: reset 3'])
  })

  test('keeps a minTimeout of 0, and starts its waits over under forever', async () => {
    assert.deepEqual(waitsOf(await alike(retryResets, { retries: 3, minTimeout: 0 })), [0, 0, 0])
    const endless = await alike(retryResets, { retries: 2, forever: true }, repeat(5))
    assert.deepEqual(waitsOf(endless), [1000, 2000, 1000, 2000, 1000])
  })

  test('takes the options first too', async () =>
    assert.equal(
      callsOf(await alike((each, { fn }) => each({ retries: 1 }, (again) => fn().catch(again)))),
      2,
    ))

  test('starts the first attempt after it has returned', async () => {
    const { events } = await alike(
      (each, { fn, note }) => Promise.all([each(() => fn()), note('returned')]),
      {},
      [],
    )
    assert.equal(events[0].name, 'returned')
  })

  test('rejects with the very value that was thrown or passed to retry', async () => {
    for (const value of ['text', undefined, null, 0, Object.freeze(new Error('frozen'))]) {
      for (const each of [real, promiseRetry]) {
        for (const fn of [(again) => again(value), () => Promise.reject(value)])
          await assert.rejects(each(fn, { retries: 1, minTimeout: 0 }), (error) => error === value)
      }
    }
  })

  test('stops when another error replaces that of retry(error)', async () => {
    const ours = await alike((each, { fn }) =>
      each((again) =>
        fn()
          .catch(again)
          .catch(() => Promise.reject('other')),
      ),
    )
    assert.deepEqual([callsOf(ours), ours.error], [1, 'other'])
  })

  test('stops at a plain error, though a straggler of an earlier attempt has called retry', async () => {
    const ours = await alike((each, { fn }) =>
      each(async (again, attempt) => {
        if (attempt > 1) return sleep(600).then(fn)
        sleep(1200)
          .then(again)
          .catch(() => {})
        return fn().catch(again)
      }),
    )
    assert.deepEqual([callsOf(ours), ours.error], [2, 'Error: reset 2'])
  })

  test('unwraps an error that passes through retry twice', async () => {
    const ours = await alike((each, { fn }) =>
      each((again) => fn().catch(again).catch(again), { retries: 1 }),
    )
    assert.deepEqual([callsOf(ours), ours.error], [2, 'Error: reset 2'])
  })

  test("runs the page's call site as promise-retry does", async () => {
    const [code] = blocksOf(readPage('from-promise-retry'))
    const ours = await alike((each, world) =>
      runBlock(code, { ...ourModules(), './promise-retry.js': { promiseRetry: each } }, world),
    )
    assert.deepEqual(waitsOf(ours), [200, 400, 800, 1600])
  })
})

test('if the library is imported as retry, a leftover retry(error) lets the call resolve', async () => {
  // The catch only keeps the misplaced call's rejection from ending the test.
  const leftover = (error) => void retry(error).catch(() => {})
  const ours = await observe(({ fn }) => retry(() => fn().catch(leftover)), { script: repeat(9) })
  assert.deepEqual([callsOf(ours), ours.error], [1, undefined])
})
