// A plain call skips the loop, and the clock too. The options that forbid this are listed by hand in src/core/loop.ts, so
// each option is tried here alone, beside a call that an `args` function keeps from the shortcut.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import { createBudget } from '../../src/budget.ts'
import retry from '../../src/index.ts'
import { optionsOf } from '../support/options.js'
import { abortAfter, fail, play, sleep } from '../support/time.js'

/** A value for each option that changes what happens. A function stands for itself, and notes its calls. */
const samples = (note) => ({
  retriesMax: 2,
  interval: 20,
  factor: 3,
  maxBackoff: 5,
  maxRetryAfter: 5,
  maxTime: 5,
  attemptTimeout: 5,
  strategy: note(7),
  jitter: note(7),
  isCb: true,
  exponential: false,
  unref: true,
  maxTimeError: 'late',
  signal: abortAfter(5),
  budget: createBudget({ maxTokens: 2 }),
  until: note(false),
  retryIf: note(false),
  retryAfter: note(70),
  onAttemptFail: note(true),
  onRetry: note(),
  onSuccess: note(),
  onGiveUp: note(),
  fallback: note('spare'),
})

/** Two options show only beside another. `maxTime` forbids the shortcut. */
const companions = { maxTimeError: { maxTime: 5 }, maxRetryAfter: { retryAfter: () => 70 } }

/** The options that shape a wait show only if there is one. */
const besideOf = (option) => ({ interval: 10, ...companions[option] })

/** What a call does if its attempts `end` so, with the `option` or, unless `isSet`, without it. */
async function observe(option, end, args, isSet = true) {
  const calls = []
  const note = (answer) => (given) => {
    calls.push(given)
    return answer
  }
  let config
  const fn = (done) =>
    sleep(10)
      .then(end)
      .then((result) => (done ? done(null, `${result}, by callback`) : result))
  const makeConfig = (clock) => {
    // Uninstalling the clock puts the real one back.
    globalThis.setTimeout = Object.assign(
      (...args) => Object.assign(clock.setTimeout(...args), { unref: () => calls.push('unref') }),
      setTimeout,
    )
    config = { ...besideOf(option), ...(isSet && { [option]: samples(note)[option] }) }
    config.budget?.spend()
    return config
  }
  const { timersLeft: _timersLeft, ...outcome } = await play(fn, makeConfig, args)
  return { ...outcome, calls, tokens: config.budget?.tokens }
}

for (const option of await optionsOf((config) => retry(fail, config))) {
  test(`the shortcut does not skip ${option}`, async () => {
    assert.ok(option in samples(Boolean), 'give the new option a sample above')
    const observeBothEnds = async (...rest) => [
      await observe(option, () => 'ok', ...rest),
      await observe(option, fail, ...rest),
    ]
    const inLoop = await observeBothEnds(() => [])
    assert.notDeepEqual(await observeBothEnds(() => [], false), inLoop, 'the sample has no effect')
    assert.deepEqual(await observeBothEnds([]), inLoop)
  })
}

test('a call whose hooks all follow a failure takes the shortcut, so that success costs one promise reaction', async () => {
  for (const name of ['onAttemptFail', 'onRetry', 'onGiveUp', 'fallback']) {
    const call = retry(() => 'ok', { [name]: fail })
    await null
    assert.equal(await Promise.race([call, 'pending']), 'ok', name)
  }
})
