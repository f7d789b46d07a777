// `then` is called only on a value that is awaited, or on a real promise. These are stand-ins, one for each kind of value.
// test/clients/callbacks.test.js has the real clients.
import assert from 'node:assert/strict'
import { PassThrough } from 'node:stream'
import { test } from 'node:test'
import { runInNewContext } from 'node:vm'
import { delays } from '../../src/delays.ts'
import { retryFetch } from '../../src/fetch.ts'
import retry from '../../src/index.ts'
import { retrySync } from '../../src/sync.ts'
import { retryTransient } from '../../src/transient.ts'
import { withRetry } from '../../src/wrap.ts'
import { fail } from '../support/time.js'

class Query {
  constructor(run) {
    this.run = run
  }
  // biome-ignore lint/suspicious/noThenProperty: a thenable is the subject
  then(resolve) {
    resolve(this.run())
  }
}

/** A promise that owes nothing to the native class. */
const libraryPromise = () =>
  class {
    constructor(executor) {
      this.inner = new Promise(executor)
    }
    // biome-ignore lint/suspicious/noThenProperty: a thenable is the subject
    then(...handlers) {
      return this.inner.then(...handlers)
    }
  }

const borrowing = libraryPromise()
Object.setPrototypeOf(borrowing.prototype, Promise.prototype)

const promiseClasses = {
  'the native class': Promise,
  'a subclass': class extends Promise {},
  "another realm's class": runInNewContext('Promise'),
  'a class with resolve': Object.assign(libraryPromise(), { resolve() {} }),
  'a class that borrows the prototype': borrowing,
  'a class named Promise': Object.defineProperty(libraryPromise(), 'name', { value: 'Promise' }),
}

const ignoredValues = {
  nothing: () => {},
  'a stream': () => new PassThrough(),
  'a query whose then runs it': (run) => new Query(run),
  'a query whose then throws': () => new Query(fail),
  // biome-ignore lint/suspicious/noThenProperty: a thenable is the subject
  'a query without a prototype': (run) => ({ __proto__: null, then: run }),
  'a Proxy that makes up its members': (run) => {
    const proxy = new Proxy(run, { get: () => proxy })
    return proxy
  },
  'a promise that resolves first': async () => 'returned',
}

const callbackModes = [
  (fn) => retry(fn, { isCb: true }),
  (fn) => retry(fn, { isCb: 'all', attemptTimeout: 60_000 }).then(([first]) => first),
  (fn) => withRetry(fn, { isCb: true })(),
]

for (const [name, make] of Object.entries(ignoredValues)) {
  test(`under isCb, only the callback counts when fn returns ${name}`, async () => {
    for (const [call, failures] of callbackModes.flatMap((call) => [0, 1].map((count) => [call, count]))) {
      let runs = 0
      const result = await call((done) => {
        setImmediate(done, ++runs <= failures && 'down', 'delivered')
        return make(() => runs++)
      })
      assert.deepEqual([result, runs], ['delivered', failures + 1])
    }
  })
}

// node:test fails a test that leaves a rejection unhandled.
for (const [name, Kind] of Object.entries(promiseClasses)) {
  const rejected = () => new Kind((_resolve, reject) => reject('rejected'))

  test(`a rejected promise of ${name} fails an isCb attempt, and is never unhandled`, async (t) => {
    for (const call of callbackModes) {
      const fn = t.mock.fn(rejected)
      assert.deepEqual([await call(fn).catch((error) => error), fn.mock.callCount()], ['rejected', 3])
      assert.equal(await call((done) => rejected(done(null, 'in time'))), 'in time')
    }
    assert.throws(() => retrySync(rejected), /^TypeError: fn result must be synchronous/)
    await new Promise(setImmediate)
  })
}

test('a query that is refused is not run, in any entry', async (t) => {
  const run = t.mock.fn()
  const query = () => new Query(run)
  const reset = () => Promise.reject({ code: 'ECONNRESET' })
  const judges = ['strategy', 'jitter', 'retryIf', 'retryAfter']
  const calls = [
    ...judges.flatMap((name) => [
      () => retry(reset, { [name]: query }),
      () => withRetry(reset, { [name]: query })(),
      () => retryTransient(reset, { [name]: query }),
      () => retryFetch('http://localhost/', null, { fetch: reset, [name]: query }),
    ]),
    ...[...judges, 'onAttemptFail', 'onRetry', 'onGiveUp', 'fallback'].map(
      (name) => () => retrySync(fail, { [name]: query }),
    ),
    ...['until', 'onSuccess'].map((name) => () => retrySync(Number, { [name]: query })),
    ...['strategy', 'jitter'].map((name) => () => [...delays({ [name]: query })]),
    () => retrySync(query),
    () => retrySync(Number, query),
  ]
  for (const call of calls) await assert.rejects(async () => call(), /^TypeError: \w+ result must be/)
  await new Promise(setImmediate)
  assert.equal(run.mock.callCount(), 0)
})

test('a query that is awaited is run once', async (t) => {
  const run = t.mock.fn(() => [])
  const query = () => new Query(run)
  await retry(query)
  await retry(query, query, { until: query, onSuccess: query })
  const hooks = { onAttemptFail: query, onRetry: query, onGiveUp: query, fallback: query }
  await retry(fail, { retriesMax: 2, ...hooks })
  assert.equal(run.mock.callCount(), 9)
})
