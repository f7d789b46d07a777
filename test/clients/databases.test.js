import assert from 'node:assert/strict'
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { DatabaseSync } from 'node:sqlite'
import { test } from 'node:test'
import Database from 'better-sqlite3'
import Redis from 'ioredis'
import pg from 'pg'
import { createClient } from 'redis'
import { retrySync } from '../../src/sync.ts'
import { isTransient } from '../../src/transient.ts'
import { selfSigned, serveOn, temporaryFolder } from '../support/real.js'
import { patient, WRITES, writeThroughCrash } from './crash.js'
import { errorOf, record } from './record.js'
import { startPostgres, startRedis } from './servers.js'

// Loading is slowed, and answers clients meanwhile, so that some writes meet LOADING.
const slowLoading = ['--key-load-delay', '500', '--loading-process-events-interval-bytes', '1024']
const ignore = () => {}
const times = (count, start) => Promise.all(Array.from({ length: count }, start))

test('pg', async (t) => {
  const { connection, crash } = await startPostgres(t)
  const newPool = (t, options) => {
    const pool = new pg.Pool({ ...connection, max: 20, ...options }).on('error', ignore)
    t.after(() => pool.end())
    return pool
  }
  async function inTransaction(pool, work) {
    const client = await pool.connect()
    try {
      await client.query('begin isolation level serializable')
      await work(client)
      await client.query('commit')
    } catch (error) {
      await client.query('rollback')
      throw error
    } finally {
      client.release()
    }
  }

  await t.test('no write is rejected or lost while the server is killed and started again', async (t) => {
    const pool = newPool(t)
    await pool.query('create table writes (id int primary key)')
    await writeThroughCrash(t, crash, (id) =>
      pool.query('insert into writes values ($1) on conflict do nothing', [id]),
    )
    assert.deepEqual((await pool.query('select count(*)::int from writes')).rows, [{ count: WRITES }])
  })

  await t.test('contending serializable transactions all commit', async (t) => {
    const pool = newPool(t)
    await pool.query('create table counter as select 0 as n')
    const increment = async (client) => {
      const { rows } = await client.query('select n from counter')
      await client.query('update counter set n = $1', [rows[0].n + 1])
    }
    const outcomes = await times(60, () =>
      record(() => inTransaction(pool, increment), { ...patient, jitter: 'full' }),
    )
    assert.deepEqual((await pool.query('select n from counter')).rows, [{ n: 60 }])
    assert.ok(outcomes.some(({ retries }) => retries[0]?.error.code === '40001'))
  })

  await t.test('two transactions that deadlock both commit', async (t) => {
    const pool = newPool(t)
    const bothHoldOne = Promise.withResolvers()
    let holders = 0
    const lock = (first, second) => async (client) => {
      await client.query('select pg_advisory_xact_lock($1)', [first])
      if (++holders === 2) bothHoldOne.resolve()
      await bothHoldOne.promise
      await client.query('select pg_advisory_xact_lock($1)', [second])
    }
    const outcomes = await Promise.all(
      [lock(1, 2), lock(2, 1)].map((work) => record(() => inTransaction(pool, work), patient)),
    )
    assert.ok(outcomes.every((outcome) => 'value' in outcome))
    assert.equal(outcomes.flatMap(({ retries }) => retries)[0].error.code, '40P01')
  })

  await t.test('a unique violation is tried once', async (t) => {
    const pool = newPool(t)
    await pool.query('create table names (name text unique)')
    const { error, retries } = await record(() => pool.query("insert into names values ('a'), ('a')"))
    assert.deepEqual([error.code, retries], ['23505', []])
  })

  await t.test(
    "the client's timeouts, a terminated session and too many connections are transient",
    async (t) => {
      const full = newPool(t, { max: 1, connectionTimeoutMillis: 1000 })
      const held = (await full.connect()).on('error', ignore)
      await held.query('create role limited login connection limit 0')
      const errors = [
        await errorOf(full.connect()),
        await errorOf(newPool(t, { query_timeout: 50 }).query('select pg_sleep(1)')),
        await errorOf(newPool(t, { user: 'limited' }).connect()),
        await errorOf(held.query('select pg_terminate_backend(pg_backend_pid())')),
        await errorOf(held.query('select 1')),
        await errorOf(held.query('select 1')),
      ]
      held.release(true)
      for (const error of errors) assert.ok(isTransient(error), error.stack)
    },
  )
})

test('ioredis', async (t) => {
  const { connection, crash } = await startRedis(t, slowLoading)
  const ownRetriesOff = {
    maxRetriesPerRequest: 0,
    autoResendUnfulfilledCommands: false,
    retryStrategy: () => 20,
  }
  async function newClient(t, options) {
    const redis = new Redis({ ...connection, ...ownRetriesOff, ...options }).on('error', ignore)
    t.after(() => redis.disconnect())
    await once(redis, 'ready')
    return redis
  }

  for (const options of [
    { enableOfflineQueue: true },
    { enableOfflineQueue: false, enableReadyCheck: false },
  ]) {
    await t.test(
      `no write is rejected or lost while the server is killed, with ${JSON.stringify(options)}`,
      async (t) => {
        const redis = await newClient(t, options)
        const key = `writes ${options.enableOfflineQueue}`
        await writeThroughCrash(t, crash, (id) => redis.sadd(key, id))
        assert.equal(await redis.scard(key), WRITES)
      },
    )
  }

  await t.test("a wrong type is tried once, and the client's timeout is retried", async (t) => {
    const redis = await newClient(t, { commandTimeout: 1000 })
    await redis.set('text', 'a')
    const wrong = await record(() => redis.sadd('text', 1))
    assert.deepEqual([wrong.error.message.split(' ')[0], wrong.retries], ['WRONGTYPE', []])
    const slow = await record(() => redis.blpop('empty', 0), { retriesMax: 2 })
    assert.deepEqual([slow.error.message, slow.retries.length], ['Command timed out', 1])
  })

  await t.test('two permanent failures are retried, as the manual says', async (t) => {
    const ended = await newClient(t)
    await Promise.all([ended.quit(), once(ended, 'end')])
    const afterQuit = await record(() => ended.get('text'))
    assert.deepEqual([afterQuit.error.message, afterQuit.retries.length], ['Connection is closed.', 2])

    const { port } = new URL((await serveOn(t, await selfSigned(), [ignore])).url)
    const codes = new Set()
    const untrusted = new Redis({ ...connection, ...ownRetriesOff, port, tls: {} })
    untrusted.on('error', ({ code }) => codes.add(code))
    t.after(() => untrusted.disconnect())
    const { error, retries } = await record(() => untrusted.get('text'))
    assert.deepEqual(
      [[...codes], error.name, retries.length],
      [['DEPTH_ZERO_SELF_SIGNED_CERT'], 'MaxRetriesPerRequestError', 2],
    )
  })
})

test('node-redis', async (t) => {
  const { connection, crash } = await startRedis(t, slowLoading)
  // It reconnects, but never sends a command twice.
  async function newClient(t, options) {
    const socket = { ...connection, reconnectStrategy: 20 }
    const redis = createClient({ socket, ...options }).on('error', ignore)
    t.after(() => redis.destroy())
    return redis.connect()
  }

  for (const options of [{ disableOfflineQueue: false }, { disableOfflineQueue: true }]) {
    await t.test(
      `no write is rejected or lost while the server is killed, with ${JSON.stringify(options)}`,
      async (t) => {
        const redis = await newClient(t, options)
        const key = `writes ${options.disableOfflineQueue}`
        await writeThroughCrash(t, crash, (id) => redis.sAdd(key, `${id}`))
        assert.equal(await redis.sCard(key), WRITES)
      },
    )
  }

  await t.test('a wrong type is tried once', async (t) => {
    const redis = await newClient(t)
    await redis.set('text', 'a')
    const { error, retries } = await record(() => redis.sAdd('text', '1'))
    assert.deepEqual([error.message.split(' ')[0], retries], ['WRONGTYPE', []])
  })
})

const sqliteClients = {
  'better-sqlite3': (file) => new Database(file, { timeout: 0 }),
  'node:sqlite': (file) => new DatabaseSync(file),
}

for (const [name, open] of Object.entries(sqliteClients)) {
  test(`retrySync gets ${name} past a database that another process has locked`, async (t) => {
    const file = join(temporaryFolder(t), 'busy.db')
    const holder = spawn(process.execPath, [
      '-e',
      `const db = new (require('node:sqlite').DatabaseSync)(process.argv[1])
      db.exec('create table names (name text unique); begin exclusive')
      console.log('locked')
      setInterval(() => fs.existsSync(process.argv[1] + '.wanted') && process.exit(db.exec('commit')), 20)`,
      file,
    ])
    t.after(() => holder.kill())
    await once(holder.stdout, 'data')

    const db = open(file)
    let retries = 0
    const onRetry = () => ++retries === 3 && writeFileSync(`${file}.wanted`, '')
    const insert = () =>
      retrySync(() => db.exec("insert into names values ('a')"), {
        ...patient,
        retryIf: isTransient,
        onRetry,
      })
    insert()
    assert.ok(retries >= 3)
    retries = 0
    assert.throws(insert, /UNIQUE/)
    assert.deepEqual([retries, db.prepare('select count(*) as n from names').get().n], [0, 1])
    db.close()
  })
}
