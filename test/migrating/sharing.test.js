// Each config and helper of the migration pages, when many calls share one.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import { isDeepStrictEqual } from 'node:util'
import asyncRetry from 'async-retry'
import retry from '../../src/index.ts'
import { evaluate, readPage } from '../manual/tables.js'
import { gaps, times } from '../manual/trouble.js'
import { fail, onFakeTime, sleep } from '../support/time.js'
import { blocksOf, declarationsOf, fromNodeRetry, ourModules, promiseRetry, runBlock } from './blocks.js'

/** Makes `count` calls, `apart` ms apart, of an `fn` that fails six times. Gives the waits of each. */
async function waitsOfMany(call, count, apart) {
  async function one(index) {
    const starts = []
    await sleep(index * apart)
    await call(async () => starts.push(performance.now()) > 6 || fail()).catch(() => {})
    return gaps(starts)
  }
  return (await onFakeTime(() => Promise.all(times(count, one)))).value
}

test('1,000 calls that share a config of fromNodeRetry spread out as those of async-retry do', async (t) => {
  let seed = 1
  t.mock.method(Math, 'random', () => {
    seed = (seed * 48_271) % (2 ** 31 - 1)
    return seed / 2 ** 31
  })
  const options = { retries: 6, randomize: true }
  const config = fromNodeRetry(options)
  for (const call of [
    (fn) => asyncRetry(fn, options),
    (fn) => retry(fn, config),
    (fn) => promiseRetry((again) => fn().catch(again), options),
  ]) {
    const waits = await waitsOfMany(call, 1000, 0)
    const spreadOf = (all) => Math.round((Math.max(...all) - Math.min(...all)) / 1000)
    assert.deepEqual(
      times(6, (n) => spreadOf(waits.map((each) => each[n]))),
      [1, 2, 4, 8, 16, 32],
    )
  }
})

/** Whether 20 calls that share one config wait as a call does that has its own. */
async function canBeShared(makeConfig, call = retry) {
  const waitsUnder = (count) => {
    let config
    async function callWithShared(fn) {
      config ??= makeConfig()
      return call(fn, await config)
    }
    return waitsOfMany(callWithShared, count, 333)
  }
  const [alone] = await waitsUnder(1)
  assert.ok(alone.length > 0, 'it retries')
  return isDeepStrictEqual(await waitsUnder(20), Array(20).fill(alone))
}

/** A value for each name in the tables. */
function oldOptions() {
  const numbers = 'retries retriesMax maxRetries max_tries n numOfAttempts factor timeMultiple drawnOnce'
  const times = 'minTimeout initialDelay interval startingDelay timeout'
  const limits = 'maxTimeout maxDelay maxTime'
  const functions = 'onAttemptFail hook test listener report otherwise'
  const all = (names, value) => Object.fromEntries(names.split(' ').map((name) => [name, value]))
  let term = 0
  return {
    ...all(numbers, 5),
    ...all(times, 100),
    ...all(limits, 1e6),
    ...all(functions, () => true),
    ...all('signal maxTimeError unref defaultValue', undefined),
    ...all('successes failures', []),
    randomize: true,
    randomisationFactor: 0.5,
    jitter: 'full',
    controller: new AbortController(),
    waitAfter: (n) => 100 * n,
    strategy: { next: () => ++term },
    console: { debug() {} },
    events: { emit() {} },
    ErrorClass: RangeError,
  }
}

test("every config in a table can be shared, but for the one around nyuma's strategy object", async (t) => {
  t.mock.method(Math, 'random', () => 0.25)
  const pages = ['migrating', 'from-p-retry', 'from-node-retry', 'from-exponential-backoff'].map(readPage)
  const cells = [...pages.join('').matchAll(/^\| .+? \| `(\{.+?)` \|/gm)].map(([, cell]) => cell)
  assert.ok(cells.length > 60)
  const stateful = []
  for (const cell of cells) {
    const makeConfig = () => ({ retriesMax: 7, interval: 50, ...evaluate(cell, oldOptions()), isCb: false })
    if (!(await canBeShared(makeConfig))) stateful.push(cell)
  }
  assert.deepEqual(stateful, ['{ strategy: () => initialDelay * strategy.next() }'])
})

test('every config in a block can be shared, but for the two that the page says to make for each call', async (t) => {
  t.mock.method(Math, 'random', () => 0.25)
  const scope = {
    api: {},
    console: { log() {} },
    Fatal: RangeError,
    maxRetryTime: 5000,
    options: { randomize: true, maxRetryTime: 5000 },
    isFree: () => false,
    onFailedAttempt() {},
    shouldRetry: () => true,
  }
  // Here retry gives the config that it got.
  const modules = { ...ourModules(), 'steady-retry': { default: (...args) => args.at(-1) } }
  const stateful = []
  for (const name of ['p-retry', 'async-retry', 'node-retry', 'exponential-backoff']) {
    let declared = ''
    for (const code of blocksOf(readPage(`from-${name}`), 'typescript')) {
      const makeConfig = () => runBlock(declared + code, modules, scope)
      const hasCall = code.includes('const order =')
      if (hasCall && !(await canBeShared(makeConfig, (fn, config) => retry(fn, { ...config, isCb: false }))))
        stateful.push(/^(const deadline|let retriesLeft)/m.exec(code)?.[0] ?? code)
      if (!declared || !hasCall) declared += declarationsOf(code)
    }
  }
  assert.deepEqual(stateful, ['const deadline', 'let retriesLeft'])
})
