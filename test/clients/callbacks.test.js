// Holds `isCb` to `util.promisify` on real callback APIs: the same errors, the same result, and the work done as often.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import { promisify } from 'node:util'
import Bluebird from 'bluebird'
import knex from 'knex'
import PCancelable from 'p-cancelable'
import Q from 'q'
import retry from '../../src/index.ts'
import { retrySync } from '../../src/sync.ts'
import { withRetry } from '../../src/wrap.ts'
import { inChild, reset, serve } from '../support/real.js'
import { clients } from './callback-clients.js'
import { startPostgres } from './servers.js'

/** Each calls a row until it succeeds, and adds the errors on the way to `errors`. */
const ways = {
  async promisify({ fn, args = [] }, errors) {
    const call = () => promisify(fn)(...args)
    return call().catch((error) => call(errors.push(error)))
  },
  retry: ({ fn, args }, errors) =>
    retry(fn, args, { isCb: true, onRetry: ({ error }) => errors.push(error) }),
  withRetry: ({ fn, args = [] }, errors) =>
    withRetry(fn, { isCb: true, attemptTimeout: 60_000, onRetry: ({ error }) => errors.push(error) })(
      ...args,
    ),
}

function kindOf(value) {
  if (value === undefined) return 'nothing'
  if (value instanceof Promise) return 'a promise'
  return value.then ? 'a query with then' : value.on && 'a stream or request'
}

async function observe(client, row, way, failures) {
  await client.reset(failures)
  const errors = []
  const kinds = new Set()
  function fn(...args) {
    const returned = row.fn(...args)
    kinds.add(kindOf(returned))
    return returned
  }
  const result = await way({ ...row, fn }, errors)
  return {
    returns: [...kinds],
    result: client.summarize?.(result) ?? result,
    errors: errors.map(({ message }) => message),
    runs: await client.runs(),
  }
}

for (const [name, start] of Object.entries(clients)) {
  test(name, async (t) => {
    const client = await start(t)
    for (const [title, row] of Object.entries(client.rows)) {
      for (const failures of [0, 1]) {
        await t.test(`${title}, which returns ${row.returns}, after ${failures} failures`, async () => {
          const expected = await observe(client, row, ways.promisify, failures)
          assert.deepEqual(
            [expected.returns, expected.errors.length, expected.runs],
            [[row.returns], failures, failures + 1],
          )
          for (const way of [ways.retry, ways.withRetry])
            assert.deepEqual(await observe(client, row, way, failures), expected)
        })
      }
    }
  })
}

const libraries = {
  Bluebird,
  'a minified Bluebird': (await import('bluebird/js/browser/bluebird.min.js')).default,
  Q,
  'p-cancelable': { reject: (error) => new PCancelable((_resolve, reject) => reject(error)) },
}

for (const [name, library] of Object.entries(libraries)) {
  test(`a rejected promise of ${name} fails the attempt, and is not unhandled`, async (t) => {
    const fn = t.mock.fn(() => library.reject(new Error('rejected')))
    await assert.rejects(retry(fn, { isCb: true, maxTime: 10_000 }), /rejected/)
    assert.equal(fn.mock.callCount(), 3)
    assert.throws(() => retrySync(fn), /must be synchronous/)
    // These libraries report an unhandled rejection from a timer.
    await Bluebird.delay(50)
  })
}

test("request-promise-native's thenable is an unhandled rejection under isCb and promisify, and not without", async (t) => {
  const { url } = await serve(t, reset)
  const unhandledIn = (call) =>
    inChild(
      `
      import { promisify } from 'node:util'
      import request from './test/clients/node_modules/request-promise-native/lib/rp.js'
      const options = { url: '${url}', proxy: false }
      let unhandled = 0
      process.on('unhandledRejection', () => unhandled++).on('exit', () => console.log(unhandled))
      await ${call}.catch((error) => console.log(/ECONNRESET/.test(error.message)))`,
      ['--no-deprecation'],
    )
  assert.deepEqual(
    [
      await unhandledIn('promisify(request)(options)'),
      await unhandledIn('retry(request, [options], { isCb: true, retriesMax: 1 })'),
      await unhandledIn('retry(request, [options])'),
    ],
    ['true\n1', 'true\n1', 'true\n0'],
  )
})

test('retrySync refuses a query of Knex without running it', async (t) => {
  const { connection } = await startPostgres(t)
  // With one connection, a query that had been started would come before the count.
  const db = knex({ client: 'pg', connection, pool: { min: 0, max: 1 } })
  t.after(() => db.destroy())
  await db.raw('create table writes (n int)')
  assert.throws(() => retrySync(() => db('writes').insert({ n: 1 })), /must be synchronous/)
  await new Promise(setImmediate)
  assert.deepEqual(await db('writes'), [])
})
