import assert from 'node:assert/strict'
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import fs from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { createBudget } from '../../src/budget.ts'
import { retrySync } from '../../src/sync.ts'
import { hideGlobal, temporaryFolder } from '../support/real.js'
import { fail, fakeBlocking, flaky } from '../support/time.js'

test('retrySync returns or throws, and blocks for each wait but a zero one', (t) => {
  const { waits } = fakeBlocking(t.mock)
  assert.equal(
    retrySync((a, b) => a + b, [1, 2]),
    3,
  )
  assert.throws(() => retrySync(flaky(3)), /failure 3/)
  assert.equal(retrySync(flaky(4), { strategy: 'fibonacci', interval: 10, retriesMax: 5 }), 'ok')
  assert.deepEqual(waits, [10, 10, 20, 30])
})

test('args functions, until, hooks, fallback and budget work as in retry', (t) => {
  fakeBlocking(t.mock)
  const log = []
  const budget = createBudget()
  const config = {
    interval: 10,
    budget,
    until: (result) => result > 10,
    onAttemptFail: ({ error }) => log.push(`refused ${error.result}`),
    onRetry: ({ delay }) => log.push(`wait ${delay}`),
    onSuccess: ({ currentRetry, duration }) => log.push(`success ${currentRetry} ${duration}`),
    onGiveUp: ({ reason, errors }) => log.push(`${reason} ${errors.length}`),
    fallback: () => 'spare',
  }
  assert.equal(
    retrySync(Number, ({ lastDelay, signal }) => [signal.aborted || lastDelay], config),
    20,
  )
  assert.equal(retrySync(Number, [0], { ...config, retriesMax: 1 }), 'spare')
  assert.deepEqual(log, ['refused 0', 'wait 10', 'refused 10', 'wait 20', 'success 2 30', 'retriesMax 1'])
  assert.equal(budget.tokens, 97.1)
  assert.throws(() => retrySync(flaky(1), { onRetry: fail, fallback: () => 'spare' }), /failed/)
})

test('maxTime is checked between attempts, and a late result is kept', (t) => {
  const clock = fakeBlocking(t.mock)
  const config = {
    maxTime: 100,
    interval: 40,
    retriesMax: 9,
    fallback: ({ reason, currentRetry }) => [reason, currentRetry],
  }
  assert.deepEqual([retrySync(fail, config), clock.waits], [['maxTime', 1], [40]])
  assert.equal(
    retrySync(() => clock.pass(500) ?? 'late', config),
    'late',
  )
  assert.deepEqual(
    retrySync(() => fail(clock.pass(500)), config),
    ['maxTime', 0],
  )
  clock.waits.length = 0
  assert.deepEqual(
    [retrySync(fail, { ...config, onRetry: () => clock.pass(60) }), clock.waits],
    [['maxTime', 0], []],
  )
  Atomics.wait.mock.mockImplementation(() => clock.pass(500))
  assert.deepEqual(retrySync(fail, config), ['maxTime', 0])
})

test('options that cannot work synchronously are refused by name, unless they are off', (t) => {
  const fn = t.mock.fn(() => 'ok')
  for (const [name, value] of Object.entries({
    isCb: true,
    signal: AbortSignal.abort(),
    attemptTimeout: '5',
    unref: true,
  })) {
    assert.throws(
      () => retrySync(fn, { [name]: value }),
      new RegExp(`^TypeError: ${name} must be left out of retrySync`),
    )
  }
  assert.throws(() => retrySync(fn, { signal: false }), /^TypeError: signal/)
  assert.throws(() => retrySync(fn, { retries: 1 }), /^TypeError: retries/)
  assert.equal(fn.mock.callCount(), 0)
  assert.equal(retrySync(fn, { isCb: false, unref: false, signal: undefined, attemptTimeout: '' }), 'ok')
})

test('a promise from fn or a hook is refused by name, without a retry or an unhandled rejection', (t) => {
  const fn = t.mock.fn(async () => fail())
  assert.throws(
    () => retrySync(fn, { until: fail, fallback() {} }),
    /^TypeError: fn result must be synchronous/,
  )
  assert.equal(fn.mock.callCount(), 1)
  for (const name of ['until', 'onAttemptFail', 'onRetry', 'onSuccess', 'onGiveUp', 'fallback']) {
    const failures = ['until', 'onSuccess'].includes(name) ? 0 : 9
    assert.throws(
      () => retrySync(flaky(failures), { [name]: fn }),
      new RegExp(`^TypeError: ${name} result must be synchronous`),
    )
  }
})

test('a promise from args is refused by name, and fn is not called', (t) => {
  const [fn, args] = [t.mock.fn(), t.mock.fn(async () => fail())]
  assert.throws(() => retrySync(fn, args, { fallback() {} }), /^TypeError: args result must be synchronous/)
  assert.deepEqual([fn.mock.callCount(), args.mock.callCount()], [0, 1])
})

test('an args function that returns nothing fails the attempt, and fn is not called', (t) => {
  const fn = t.mock.fn()
  for (const args of [() => {}, () => null])
    assert.throws(() => retrySync(fn, args), /^TypeError: args result must be an array/)
  assert.equal(fn.mock.callCount(), 0)
})

test('a wait on a thread that may not block is refused', (t) => {
  t.mock.method(Atomics, 'wait', fail)
  assert.throws(
    () => retrySync(flaky(1), { interval: 5 }),
    (error) =>
      error instanceof TypeError &&
      /may not block/.test(error.message) &&
      error.cause.message === 'failure 1',
  )
})

test('retrySync blocks without the SharedArrayBuffer global', (t) => {
  hideGlobal(t, 'SharedArrayBuffer')
  const wait = t.mock.method(Atomics, 'wait')
  assert.equal(retrySync(flaky(1), { interval: 1 }), 'ok')
  assert.equal(wait.mock.calls[0].result, 'timed-out')
})

test('retrySync takes a lock file once another process releases it', async (t) => {
  const lock = join(temporaryFolder(t), 'lock')
  const wanted = `${lock}.wanted`
  const holder = spawn(process.execPath, [
    '-e',
    `const [, lock, wanted] = process.argv
    fs.writeFileSync(lock, '')
    console.log('locked')
    setInterval(() => fs.existsSync(wanted) && process.exit(fs.unlinkSync(lock)), 20)`,
    lock,
    wanted,
  ])
  t.after(() => holder.kill())
  await once(holder.stdout, 'data')

  const wait = t.mock.method(Atomics, 'wait')
  const codes = []
  const onRetry = ({ error }) => codes.push(error.code) === 3 && fs.writeFileSync(wanted, '')
  fs.closeSync(
    retrySync(fs.openSync, [lock, 'wx'], { strategy: 'constant', interval: 10, retriesMax: 3000, onRetry }),
  )
  assert.deepEqual(codes.slice(0, 3), ['EEXIST', 'EEXIST', 'EEXIST'])
  assert.deepEqual(
    wait.mock.calls.map((call) => call.result),
    codes.map(() => 'timed-out'),
  )
})
