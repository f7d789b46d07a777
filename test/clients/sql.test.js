import assert from 'node:assert/strict'
import { test } from 'node:test'
import mysql from 'mysql2/promise'
import pg from 'pg'
import postgres from 'postgres'
import { patient, WRITES, writeThroughCrash } from './crash.js'
import { record } from './record.js'
import { cutFirstReply } from './relay.js'
import { startMariaDb, startPostgres } from './servers.js'
import { sqlClients } from './sql-clients.js'

// `query` has a connection of its own, so what it reads does not depend on the client under test.
const servers = {
  PostgreSQL: {
    start: startPostgres,
    codes: { deadlock: '40P01', duplicate: '23505' },
    async query(connection, text) {
      const client = new pg.Client(connection)
      await client.connect()
      return (await client.query(text).finally(() => client.end())).rows
    },
  },
  MariaDB: {
    start: startMariaDb,
    codes: { deadlock: 'ER_LOCK_DEADLOCK', duplicate: 'ER_DUP_ENTRY' },
    async query(connection, text) {
      const client = await mysql.createConnection(connection)
      return (await client.query(text).finally(() => client.end()))[0]
    },
  },
}

const setUp = [
  'create table writes (id int primary key)',
  'create table names (name varchar(100) primary key)',
  'create table counters (id int primary key, n int not null)',
  'insert into counters values (1, 0), (2, 0)',
]

// Some clients quote a query's parameters in their message: Drizzle always, and MariaDB for a duplicate.
const duplicates = ['Ada', 'Connection refused (os error 111)', 'Connection terminated unexpectedly']

for (const [name, { server, open, codeOf }] of Object.entries(sqlClients)) {
  test(`${name} on ${server}`, async (t) => {
    const { start, codes, query } = servers[server]
    const { connection, crash, restart } = await start(t)
    for (const statement of setUp) await query(connection, statement)
    function newClient(t) {
      const client = open(connection)
      t.after(client.close)
      return client
    }

    for (const [stopped, interrupt] of Object.entries({ killed: crash, 'shut down': restart })) {
      await t.test(
        `no write is rejected or lost while the server is ${stopped} and started again`,
        async (t) => {
          await query(connection, 'delete from writes')
          await writeThroughCrash(t, interrupt, newClient(t).write)
          assert.equal((await query(connection, 'select id from writes')).length, WRITES)
        },
      )
    }

    await t.test('two transactions that deadlock both commit, once', async (t) => {
      const { transact } = newClient(t)
      const bothHoldOne = Promise.withResolvers()
      let holders = 0
      const incrementBoth = (first, second) => async (increment) => {
        await increment(first)
        if (++holders === 2) bothHoldOne.resolve()
        await bothHoldOne.promise
        await increment(second)
      }
      const outcomes = await Promise.all(
        [incrementBoth(1, 2), incrementBoth(2, 1)].map((work) => record(() => transact(work), patient)),
      )
      for (const { error } of outcomes) assert.ifError(error)
      assert.equal(codeOf(outcomes.flatMap(({ retries }) => retries)[0].error), codes.deadlock)
      assert.deepEqual(await query(connection, 'select n from counters'), [{ n: 2 }, { n: 2 }])
    })

    for (const duplicate of duplicates) {
      await t.test(`a unique violation on '${duplicate}' is tried once`, async (t) => {
        const { addName } = newClient(t)
        await addName(duplicate)
        const { error, retries } = await record(() => addName(duplicate))
        assert.deepEqual([codeOf(error), retries.length], [codes.duplicate, 0])
      })
    }
  })
}

test("postgres.js's lost connection is retried, though only its message and code are copied", async (t) => {
  const { connection } = await cutFirstReply(t, (await startPostgres(t)).connection, 'first reply')
  const db = postgres({ ...connection, backoff: 0.02, onnotice() {} })
  t.after(() => db.end())
  const copy = ({ message, code }) => Promise.reject(Object.assign(new Error(message), { code }))
  const { value, retries } = await record(() => db`select 'first reply' as text`.catch(copy))
  assert.deepEqual(
    [value?.[0].text, retries.map(({ error }) => error.code)],
    ['first reply', ['CONNECTION_CLOSED']],
  )
})
