// The manual's example of a transaction, on PostgreSQL.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import knex from 'knex'
import postgres from 'postgres'
import retry from '../../../src/index.ts'
import { runRecipe } from '../../manual/examples/run.js'
import { times } from '../../manual/trouble.js'
import { cutFirstReply } from '../relay.js'
import { query, startPostgres } from '../servers.js'

/** Runs before each update of a counter. */
const failWith = (code) => `
  create function fail() returns trigger language plpgsql as $$ begin raise using errcode = '${code}'; end $$;
  create trigger fail before update on counters for each row execute function fail()`

/** Each gives the example's `sql`. Knex's runs a transaction of its own, under the example's config. */
const clients = {
  'postgres.js'(t, connection) {
    const sql = postgres({ ...connection, onnotice() {} })
    t.after(() => sql.end({ timeout: 0 }))
    return sql
  },
  Knex(t, connection) {
    const db = knex({ client: 'pg', connection, log: { warn() {} } })
    t.after(() => db.destroy())
    async function increment(transaction) {
      const [{ n }] = await transaction('counters').where({ id: 1 })
      await transaction('counters')
        .where({ id: 1 })
        .update({ n: n + 1 })
    }
    return { begin: () => db.transaction(increment, { isolationLevel: 'serializable' }) }
  },
}

test('the example of a transaction', async (t) => {
  const { connection: direct } = await startPostgres(t)
  const count = async () => (await query(direct, 'select n from counters')).rows[0].n

  for (const [name, open] of Object.entries(clients)) {
    /** Gives `run()`, which runs the example on a new counter, and the `codes` of the errors that were retried. */
    async function prepare(t, { connection = direct, setUp = 'select', ...config } = {}) {
      const reset = ['drop table if exists counters', 'drop function if exists fail']
      await query(direct, ...reset, 'create table counters as select 1 as id, 0 as n', setUp)
      const sql = open(t, connection)
      const codes = []
      const onRetry = ({ error }) => codes.push(error.code)
      const noting = (fn, printed) => retry(fn, { ...printed, ...config, onRetry })
      return { run: () => runRecipe('sql.begin', { postgres: () => sql, url: '', retry: noting }), codes }
    }

    await t.test(`${name}: counts each of 50 at once on one row once`, async (t) => {
      const { run, codes } = await prepare(t)
      assert.deepEqual([await Promise.all(times(50, run)), await count()], [Array(50).fill(undefined), 50])
      assert.ok(codes.includes('40001'))
    })

    await t.test(`${name}: never repeats a COMMIT whose reply is lost`, async (t) => {
      const { connection, cuts } = await cutFirstReply(t, direct, 'COMMIT')
      const { run, codes } = await prepare(t, { connection })
      assert.deepEqual([(await run()) instanceof Error, cuts.length, codes, await count()], [true, 1, [], 1])
    })

    for (const [code, retries] of [
      ['40P01', 19],
      ['23505', 0],
    ]) {
      await t.test(`${name}: gives up on an endless ${code} after ${retries} retries`, async (t) => {
        const { run, codes } = await prepare(t, { setUp: failWith(code), interval: 0 })
        assert.deepEqual([(await run()).code, codes.length, await count()], [code, retries, 0])
      })
    }
  }
})
