import assert from 'node:assert/strict'
import { test } from 'node:test'
import { setTimeout as sleep } from 'node:timers/promises'
import pg from 'pg'
import postgres from 'postgres'
import { isTransient } from '../../src/transient.ts'
import { readPage } from '../manual/tables.js'
import { eventually } from '../manual/trouble.js'
import { WRITES, writeThroughCrash } from './crash.js'
import { errorOf, record } from './record.js'
import { query, startPgBouncer, startPostgres } from './servers.js'
import { sqlClients } from './sql-clients.js'

function assertJudged(error, message, expected) {
  assert.match(error.message, message)
  assert.deepEqual([error.code, isTransient(error)], ['08P01', expected], error.message)
}

test('PgBouncer', async (t) => {
  const server = await startPostgres(t)
  await query(server.connection, 'create table writes (id int primary key)')
  const through = async (t, settings) => (await startPgBouncer(t, server.connection, settings)).connection

  /** A client that holds a server's connection until the test ends. */
  async function holder(t, connection) {
    const client = new pg.Client(connection).on('error', () => {})
    t.after(() => client.end())
    await client.connect()
    await client.query('begin')
    return client
  }

  async function assertAllWritten(t, write, interrupt) {
    await query(server.connection, 'delete from writes')
    const locker = await holder(t, server.connection)
    // PgBouncer hides a restart that meets no running query, so a lock keeps some running.
    async function interruptWrites() {
      await locker.query('lock table writes')
      await eventually(async () => (await locker.query('select from pg_locks where not granted')).rowCount)
      await interrupt()
    }
    await writeThroughCrash(t, interruptWrites, write)
    assert.equal((await query(server.connection, 'select id from writes')).rowCount, WRITES)
  }

  for (const [stopped, interrupt] of Object.entries({ killed: server.crash, 'shut down': server.restart })) {
    await t.test(
      `pg: each write arrives once, while the server is ${stopped} and started again`,
      async (t) => {
        const pool = new pg.Pool({ ...(await through(t)), max: 20, application_name: 'writer' }).on(
          'error',
          () => {},
        )
        t.after(() => pool.end())
        const write = (id) => pool.query('insert into writes values ($1) on conflict do nothing', [id])
        await assertAllWritten(t, write, () => interrupt(() => sleep(500)))
      },
    )
  }

  // postgres.js names its statements, which needs a session of its own.
  for (const [name, { server: kind, open }] of Object.entries(sqlClients)) {
    if (kind !== 'PostgreSQL') continue
    await t.test(`${name}: each write arrives once, while the server restarts`, async (t) => {
      const client = open(await through(t, name === 'postgres.js' ? { pool_mode: 'session' } : {}))
      t.after(client.close)
      await assertAllWritten(t, client.write, () => server.restart(() => sleep(500)))
    })
  }

  await t.test('a full pool and too many clients are transient', async (t) => {
    const connection = await through(t, { default_pool_size: 1, query_wait_timeout: 0.2, max_client_conn: 2 })
    await holder(t, connection)
    assertJudged(await errorOf(query(connection, 'select 1')), /^query_wait_timeout/, true)
    const alone = await through(t, { max_client_conn: 1 })
    await holder(t, alone)
    assertJudged(await errorOf(query(alone, 'select 1')), /^no more connections allowed/, true)
  })

  await t.test(
    "with the manual's listeners, a client taken from pg's pool outlasts query_wait_timeout",
    async (t) => {
      const connection = await through(t, { default_pool_size: 1, query_wait_timeout: 0.2 })
      const held = await holder(t, connection)
      const pool = new pg.Pool(connection)
      t.after(() => pool.end())
      for (const [, line] of readPage('recipes/storage').matchAll(/^- `(pool\.on.+?)`/gm))
        new Function('pool', line)(pool)
      async function select() {
        const client = await pool.connect()
        const ended = new Promise((resolve) => client.once('end', resolve))
        try {
          return (await client.query('select 1 as n')).rows
        } catch (error) {
          await ended
          throw error
        } finally {
          client.release()
        }
      }
      const { value, retries } = await record(select, { onRetry: () => held.query('rollback') })
      assert.deepEqual(
        [value, retries.map(({ error }) => error.message)],
        [[{ n: 1 }], ['query_wait_timeout']],
      )
    },
  )

  await t.test("a server that ends while it is given a client's settings is transient", async (t) => {
    const connection = await through(t, { default_pool_size: 1 })
    const [{ pid }] = (await query(connection, 'select pg_backend_pid() as pid')).rows
    const client = new pg.Client({ ...connection, application_name: 'another' }).on('error', () => {})
    await client.connect()
    // While it is stopped, the server cannot answer the SET that PgBouncer sends before the query.
    process.kill(pid, 'SIGSTOP')
    const failing = errorOf(client.query('select 1'))
    await sleep(1000)
    for (const signal of ['SIGTERM', 'SIGCONT']) process.kill(pid, signal)
    assertJudged(await failing, /^invalid server parameter/, true)
  })

  await t.test('a setting that the server refuses looks the same, as the manual says', async (t) => {
    const sql = postgres({ ...(await through(t)), fetch_types: false, connection: { TimeZone: 'Nowhere' } })
    t.after(() => sql.end({ timeout: 0 }))
    assertJudged(await errorOf(sql`select 1`), /^invalid server parameter/, true)
  })

  await t.test(
    'a server that is down is transient, also for a PgBouncer that has never reached it',
    async (t) => {
      const impatient = { query_wait_timeout: 3, client_login_timeout: 0.5 }
      const [used, unused] = [await through(t, impatient), await through(t, impatient)]
      await query(used, 'select 1')
      await server.restart(async () => {
        for (const [connection, message] of [
          [used, /^server login has been failing/],
          [unused, /^(client_login_timeout|server login has been failing)/],
        ]) {
          const { error, retries } = await record(() => query(connection, 'select 1'))
          t.diagnostic([...retries.map((each) => each.error), error].join('; '))
          assertJudged(error, message, true)
          assert.equal(retries.length, 2)
        }
      })
    },
  )

  await t.test(
    "its lasting errors, and PostgreSQL's own protocol violations, are not transient",
    async (t) => {
      const connection = { ...(await through(t, { auth_type: 'md5' })), password: 'secret' }
      for (const [message, change, statement = 'select 1'] of [
        [/^no such database/, { database: 'missing' }],
        [/authentication failed/, { password: 'wrong' }],
        [/^unsupported startup parameter/, { statement_timeout: 1000 }],
        [/^bind message supplies/, {}, { text: 'select $1::int, $2::int', values: [1] }],
      ])
        assertJudged(await errorOf(query({ ...connection, ...change }, statement)), message, false)
    },
  )
})
