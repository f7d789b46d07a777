// The example for p-retry 4 and 6, beside those versions.
import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import pRetry4 from 'p-retry4'
import pRetry6, { AbortError } from 'p-retry6'
import { readPage } from '../manual/tables.js'
import { reset, serve } from '../support/real.js'
import { abortAfter, sleep } from '../support/time.js'
import { blocksOf, declarationsOf, ourModules, runBlock } from './blocks.js'
import { compareOnAnyOptions, observeEach } from './node-options.js'
import { callsOf, repeat, steps, valuesOf } from './world.js'

const [before, after, typeErrors, ...more] = blocksOf(readPage('from-p-retry'))

/** The real `version` and the page's example, each as `(world, options) => promise`. */
function sidesOf(version) {
  const real =
    version === 4 ? { default: pRetry4, AbortError: pRetry4.AbortError } : { default: pRetry6, AbortError }
  const isBug = version === 4 ? typeErrors.replace(/.*'fetch failed'.*\n/, '') : typeErrors
  return [
    `${declarationsOf(before)}const order = await pRetry(getOrder, options)`,
    declarationsOf(after) + isBug + more.at(-1),
  ].map(
    (code) =>
      ({ api }, options) =>
        runBlock(code, { ...ourModules(), 'p-retry': real }, { api, options }),
  )
}

/** Adds hooks that note what they get. `optionsIn()` gives more options. */
const withHooks =
  (version, optionsIn = () => ({})) =>
  (side) =>
  (world, options) => {
    const noting = (name) => (error) => world.note(name, error, error.attemptNumber, error.retriesLeft)
    const shouldRetry = async (error) => noting('ask')(error) && error.code !== 'ENOENT'
    return side(world, {
      ...options,
      onFailedAttempt: noting('hook'),
      ...(version === 6 && { shouldRetry }),
      ...optionsIn(),
    })
  }

for (const version of [4, 6]) {
  const sides = sidesOf(version)
  const hooked = sides.map(withHooks(version))
  const callsFor = async (options, script) => (await observeEach(sides, options, { script })).map(callsOf)

  describe(`version ${version}`, () => {
    // These versions copy their options. Version 4 makes one call for `retries: undefined`.
    const isCopied = (options) =>
      options &&
      !Array.isArray(options) &&
      (version === 6 || !('retries' in options && options.retries == null))
    const kinds = ['missing', 'bug', 'network', 'browser', 'final', 'absent', 'text']
    compareOnAnyOptions(`p-retry ${version}`, sides, kinds, isCopied)
    compareOnAnyOptions(`p-retry ${version} with its hooks`, hooked, kinds, isCopied)

    test('logs each failure, the last too, and nothing for a stop or a TypeError', async () => {
      for (const [script, expected] of [
        [
          repeat(9),
          [
            [1, 2],
            [2, 1],
            [3, 0],
          ],
        ],
        [steps('reset', 'missing'), [[1, 2]]],
        [steps('reset', 'bug'), [[1, 2]]],
      ]) {
        const both = await observeEach(hooked, { retries: 2 }, { script })
        const logs = both.map((side) => valuesOf(side, 'hook').map(([, ...numbers]) => numbers))
        assert.deepEqual(logs, [expected, expected])
      }
    })

    test('checks maxRetryTime after a slow hook, and we before it', async () => {
      const options = { maxRetryTime: 100, onFailedAttempt: () => sleep(200) }
      assert.deepEqual(await callsFor(options, repeat(20)), [1, 2])
    })

    test(`makes ${version === 4 ? 'one call' : '11 calls'} for retries: undefined`, async () =>
      assert.deepEqual(await callsFor({ retries: undefined }, repeat(20)), [version === 4 ? 1 : 11, 11]))

    test('reads maxRetryTime: 0 as no limit', async () =>
      assert.deepEqual(await callsFor({ maxRetryTime: 0 }, repeat(20)), [11, 11]))

    test("retries a browser's Failed to fetch", async () =>
      assert.deepEqual(await callsFor({}, repeat(20, 'browser')), [11, 11]))

    test(`${version === 4 ? 'does not retry' : 'retries'} a fetch that loses its connection`, async (t) => {
      for (const side of sides) {
        const { url, requests } = await serve(t, reset)
        const api = { findOrder: () => fetch(url, { method: 'POST' }) }
        await assert.rejects(side({ api }, { retries: 4, minTimeout: 0 }), /fetch failed/)
        assert.equal(requests.length, version === 4 ? 1 : 5)
      }
    })

    test('rejects with the most frequent error, and we with the last', async () => {
      const both = await observeEach(sides, { retries: 4 }, { script: [...repeat(4, 'same'), ...repeat(1)] })
      assert.deepEqual(
        both.map(({ error }) => error),
        ['Error: same', 'Error: reset 5'],
      )
    })
  })
}

const withSignal = (signalOf) => sidesOf(6).map(withHooks(6, () => ({ signal: signalOf() })))

test("version 6's signal and async shouldRetry end the call alike, and an abort logs nothing", async () => {
  for (const [ms, error, logged] of [
    [500, 'stop', 1],
    [5000, 'Error: absent 2', 2],
  ]) {
    const [theirs, ours] = await observeEach(
      withSignal(() => abortAfter(ms)),
      {},
      { script: steps('reset', 'absent') },
    )
    assert.deepEqual([ours, ours.error, valuesOf(ours, 'hook').length], [theirs, error, logged])
  }
})

test('version 6 ignores a signal that has already aborted, and we start no attempt', async () => {
  const [theirs, ours] = await observeEach(
    withSignal(() => AbortSignal.abort('stop')),
    {},
    { script: repeat(2) },
  )
  assert.deepEqual([theirs.value, callsOf(theirs), ours.error, callsOf(ours)], ['order', 3, 'stop', 0])
})
