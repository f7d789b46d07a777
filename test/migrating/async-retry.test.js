import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import asyncRetry from 'async-retry'
import olderAsyncRetry from 'async-retry1.2'
import retry from '../../src/index.ts'
import { readPage } from '../manual/tables.js'
import { inChild } from '../support/real.js'
import { blocksOf, edit, fromNodeRetry, ourModules, runBlock } from './blocks.js'
import { compareOnAnyOptions, observeEach } from './node-options.js'
import { callsOf, repeat, steps, waitsOf } from './world.js'

const [before, after, inCallback] = blocksOf(readPage('from-async-retry'))
const modules = { ...ourModules(), 'async-retry': { default: asyncRetry } }
const runBoth = (blocks, scenario) =>
  observeEach(
    blocks.map((code) => (world) => runBlock(code, modules, world)),
    undefined,
    { random: 0.25, ...scenario },
  )

describe('fromNodeRetry', () => {
  const kinds = ['final', 'slow', 'bug']
  const isObject = (options) => !Array.isArray(options)
  // async-retry 1.3 writes to its options.
  const theirs =
    (real) =>
    ({ fn }, options) =>
      real(() => fn(), options && structuredClone(options))
  const randomized = ({ fn }, options) => retry(fn, fromNodeRetry({ randomize: true, ...options }))
  const older = [theirs(olderAsyncRetry), ({ fn }, options) => retry(fn, fromNodeRetry(options, '0.12'))]
  compareOnAnyOptions('async-retry 1.3', [theirs(asyncRetry), randomized], kinds, isObject)
  compareOnAnyOptions('async-retry 1.2', older, kinds)

  test('adds no jitter for async-retry 1.2', async () => {
    const sides = await observeEach(older, { retries: 2 }, { script: repeat(9), random: 0.5 })
    assert.deepEqual(sides.map(waitsOf), Array(2).fill([1000, 2000]))
  })
})

describe('the page for async-retry', () => {
  for (const [kind, calls] of Object.entries({ reset: 5, bug: 5, final: 5, slow: 5, missing: 1 })) {
    test(`its call ends alike for errors of the kind ${kind}`, async () => {
      const [theirs, ours] = await runBoth([before, after], { script: repeat(9, kind) })
      assert.deepEqual([ours, callsOf(ours)], [theirs, calls])
    })
  }

  const bail = "return bail(new Error('no such order'))"
  const stop = "throw new StopError(new Error('no such order'))"

  test('a bail that is left in is retried, and so is an error with bail: true', async () => {
    const leftIn = edit(edit(after, stop, bail), 'getOrder()', 'getOrder(bail)')
    const flag = "throw Object.assign(new Error('no such order'), { bail: true })"
    const sides = await runBoth([leftIn, edit(after, stop, flag), edit(before, bail, flag)], {
      script: repeat(9, 'missing'),
    })
    assert.deepEqual([sides.map(callsOf), sides[0].error], [[5, 5, 1], 'TypeError: bail is not a function'])
  })

  test('we await onRetry, and async-retry does not', async () =>
    assert.deepEqual((await runBoth([before, after], { script: repeat(1), logTakes: 40 })).map(waitsOf), [
      [250],
      [290],
    ]))

  test('an onRetry that throws ends our call, and async-retry goes on with an unhandled rejection', async () => {
    const output = await inChild(`
      import asyncRetry from './test/migrating/node_modules/async-retry/lib/index.js'
      process.on('unhandledRejection', (reason) => console.log('unhandled', reason))
      const onRetry = () => { throw 'hook' }
      const flaky = (calls = 0) => async () => (calls++ ? 'ok' : Promise.reject(new Error()))
      console.log(await asyncRetry(flaky(), { minTimeout: 1, onRetry }))
      console.log(await retry(flaky(), { onRetry }).catch((error) => error))`)
    assert.equal(output, 'unhandled hook\nok\nhook')
  })

  /** Runs `fn` with async-retry, and with the page's `runWithBail`. */
  function runWithBail(fn, script) {
    const imports = (code) => code.split('async function')[0]
    const call = edit(inCallback, '(bail) => api.findOrder(42).catch(bail)', fn)
    return runBoth([`${imports(before)}const order = await retry(${fn})`, imports(after) + call], { script })
  }

  for (const [name, fn, calls, error] of [
    ['.catch(bail)', '(bail) => api.findOrder(42).catch(bail)', 1, 'Error: reset 1'],
    ['a bare bail()', '(bail) => api.findOrder(42).catch(() => bail())', 1, 'Error: Aborted'],
    [
      'a bail inside a callback',
      `(bail) => new Promise((_resolve, reject) =>
        api.readOrder(42, (error) => setTimeout(() => (error.code === 'ENOENT' ? bail(error) : reject(error)), 5)))`,
      2,
      'Error: absent 2',
    ],
  ]) {
    test(`runWithBail rejects as async-retry does for ${name}`, async () => {
      const [theirs, ours] = await runWithBail(fn, steps('reset', 'absent'))
      assert.deepEqual([ours, callsOf(ours), ours.error], [theirs, calls, error])
    })
  }

  for (const [name, fn, calls] of [
    ['is not async', "() => note('call') && 'done'", 1],
    ["uses the attempt's number", "async (_bail, attempt) => (attempt > 2 ? 'done' : api.findOrder(42))", 2],
  ]) {
    test(`runWithBail resolves as async-retry does for a function that ${name}`, async () => {
      const [theirs, ours] = await runWithBail(fn, repeat(20))
      assert.deepEqual([ours, callsOf(ours), ours.value], [theirs, calls, 'done'])
    })
  }

  test('runWithBail makes an Error of a string, and async-retry does not', async () => {
    const sides = await runWithBail("async (bail) => bail('no')", [])
    assert.deepEqual(
      sides.map(({ error }) => error),
      ['no', 'Error: no'],
    )
  })

  test('runWithBail ignores a bail from an attempt that has failed, and async-retry rejects', async () => {
    const late = '(bail) => api.findOrder(42).catch((error) => { setTimeout(bail, 5, error); throw error })'
    const [theirs, ours] = await runWithBail(late, repeat(1))
    assert.deepEqual([theirs.error, ours.value], ['Error: reset 1', 'order'])
  })
})
