// The manual's inTransaction, on PostgreSQL, directly and through PgBouncer.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import pg from 'pg'
import { isTransient } from '../../src/transient.ts'
import { paste } from '../manual/examples/run.js'
import { eventually, httpError, settle, times, watchedController } from '../manual/trouble.js'
import { freePort } from '../support/real.js'
import { sleep } from '../support/time.js'
import { cutFirstReply } from './relay.js'
import { query, startPgBouncer, startPostgres } from './servers.js'

const inTransaction = paste('inTransaction')
const hurried = paste('inTransaction', { RETRIES: (given) => `{ ...${given}, interval: 0 }` })

async function increment(client, id = 1) {
  const { rows } = await client.query('select n from counters where id = $1', [id])
  await client.query('update counters set n = $2 where id = $1', [id, rows[0].n + 1])
  return rows[0].n + 1
}

/** Runs at the commit of each transaction that has added a row to `at_commit`. */
const AT_COMMIT = `
  create table at_commit (statement text);
  create function run() returns trigger language plpgsql as $$ begin execute new.statement; return null; end $$;
  create constraint trigger run after insert on at_commit initially deferred for each row execute function run()`
const atCommit = (client, statement) => client.query('insert into at_commit values ($1)', [statement])

test('inTransaction', async (t) => {
  const { connection: direct, restart } = await startPostgres(t)
  await query(direct, 'create table counters (id int primary key, n int)', AT_COMMIT)
  const count = async () => (await query(direct, 'select sum(n)::int as n from counters')).rows[0].n
  const others = "from pg_stat_activity where backend_type = 'client backend' and pid <> pg_backend_pid()"
  const killAll = () => query(direct, `select pg_terminate_backend(pid, 5000) ${others}`)
  const isRunning = async (text) =>
    (await query(direct, `select ${others} and state = 'active' and query like '${text}%'`)).rowCount

  /** `check(t, newPool)` gets two counters at 0. Afterwards every client must be back, with no listener or transaction left. */
  const scenario = (name, check) =>
    t.test(name, async (t) => {
      await query(direct, 'truncate counters', 'insert into counters values (1, 0), (2, 0)')
      let pool
      await check(t, (options) => {
        pool = new pg.Pool({ ...direct, ...options })
        return pool
      })
      await eventually(() => pool.idleCount === pool.totalCount && pool.waitingCount === 0)
      await eventually(async () => !(await query(direct, `select ${others} and state <> 'idle'`)).rowCount)
      for (const client of await Promise.all(times(pool.idleCount, () => pool.connect()))) {
        assert.equal(client.listenerCount('error'), 0)
        client.release()
      }
      assert.equal(pool.listenerCount('error'), 1)
      await pool.end()
    })

  for (const calls of [10, 50]) {
    await scenario(`counts all of ${calls} at once on one row`, async (t, newPool) => {
      const { signal } = watchedController(t)
      const pool = newPool()
      const results = await Promise.all(times(calls, () => inTransaction(pool, increment, signal)))
      assert.deepEqual([new Set(results).size, await count()], [calls, calls])
    })
  }

  await scenario('retries a deadlock', async (_t, newPool) => {
    const pool = newPool()
    const codes = []
    let locked = 0
    const crossing = (ids) => async (client) => {
      await increment(client, ids[0])
      locked++
      await eventually(() => locked >= 2)
      await increment(client, ids[1]).catch((error) => Promise.reject(error, codes.push(error.code)))
    }
    await Promise.all([inTransaction(pool, crossing([1, 2])), inTransaction(pool, crossing([2, 1]))])
    assert.deepEqual([codes[0], await count()], ['40P01', 4])
  })

  await scenario('retries a conflict that only the COMMIT reports', async (t, newPool) => {
    const pool = newPool()
    let written = 0
    const skewed = t.mock.fn(async (client, id) => {
      await client.query('select sum(n) from counters')
      await increment(client, id)
      written++
      await eventually(() => written >= 2)
    })
    await Promise.all([1, 2].map((id) => inTransaction(pool, (client) => skewed(client, id))))
    assert.deepEqual([skewed.mock.callCount() > 2, await count()], [true, 2])
  })

  for (const [name, trouble] of Object.entries({
    'in a query': (client) => client.query('select pg_terminate_backend(pg_backend_pid())'),
    'between two queries': (client) => killAll().then(() => client.query('select 1')),
    'before the COMMIT is sent': killAll,
    'to a restart': () => restart(),
  })) {
    await scenario(`retries a connection that is lost ${name}`, async (t, newPool) => {
      const work = t.mock.fn(async (client) => {
        await increment(client)
        if (work.mock.callCount() === 1) await trouble(client)
      })
      await inTransaction(newPool(), work)
      assert.deepEqual([work.mock.callCount(), await count()], [2, 1])
    })
  }

  await scenario('outlives an idle connection that is killed', async (_t, newPool) => {
    const pool = newPool()
    await inTransaction(pool, increment)
    await killAll()
    assert.equal(await inTransaction(pool, increment), 2)
  })

  await scenario(
    'never retries a COMMIT whose reply is lost, and nor does an outer call',
    async (t, newPool) => {
      const { connection } = await cutFirstReply(t, direct, 'COMMIT')
      const work = t.mock.fn(increment)
      const { error } = await settle(inTransaction(newPool(connection), work))
      assert.deepEqual(
        [error.code, isTransient(error), isTransient(error.cause)],
        ['COMMIT_UNKNOWN', false, true],
      )
      assert.deepEqual([work.mock.callCount(), await count()], [1, 1])
    },
  )

  for (const [name, statement, code, committed] of [
    ["outlasts the pool's query_timeout", 'select pg_sleep(1.5)', 'COMMIT_UNKNOWN', 1],
    ['is killed', 'select pg_terminate_backend(pg_backend_pid()), pg_sleep(1)', 'COMMIT_UNKNOWN', 0],
    ['breaks a constraint', 'insert into counters values (1, 0)', '23505', 0],
  ]) {
    await scenario(`does not retry a COMMIT that ${name}`, async (t, newPool) => {
      const work = t.mock.fn((client) => increment(client).then(() => atCommit(client, statement)))
      await assert.rejects(inTransaction(newPool({ query_timeout: 1000 }), work), { code })
      await eventually(async () => !(await isRunning('commit')))
      assert.deepEqual([work.mock.callCount(), await count()], [1, committed])
    })
  }

  await scenario(
    'rolls back when work throws, or hides a failed query, and keeps the connection',
    async (t, newPool) => {
      const pool = newPool()
      for (const [last, expected] of [
        [() => Promise.reject(new Error('no funds')), /no funds/],
        [(client) => client.query('select 1 / 0').catch(() => {}), /rolled back/],
      ]) {
        const work = t.mock.fn((client) => increment(client).then(() => last(client)))
        await assert.rejects(inTransaction(pool, work), expected)
        assert.deepEqual([work.mock.callCount(), await count(), pool.totalCount], [1, 0, 1])
      }
    },
  )

  await scenario(
    "opens one connection for 100 errors of the program's own, and retries none with a status",
    async (t, newPool) => {
      const onConnect = t.mock.fn()
      const pool = newPool().on('connect', onConnect)
      const errors = [new Error('no funds'), httpError(429), new Error('wrapped', { cause: httpError(503) })]
      const work = t.mock.fn((client, n) => increment(client).then(() => Promise.reject(errors[n % 3])))
      for (let n = 0; n < 100; n++)
        await assert.rejects(
          inTransaction(pool, (client) => work(client, n)),
          errors[n % 3],
        )
      assert.deepEqual([work.mock.callCount(), onConnect.mock.callCount(), await count()], [100, 1, 0])
    },
  )

  await scenario(
    'refuses a query that comes during the COMMIT, or during a later transaction',
    async (_t, newPool) => {
      const pool = newPool({ max: 1 })
      let kept
      const call = inTransaction(pool, (client) => {
        kept = client
        return atCommit(client, 'select pg_sleep(1)')
      })
      await eventually(() => isRunning('commit').then((n) => n || pool.idleCount))
      const refused = () => assert.rejects(increment(kept), /the transaction is over/)
      await Promise.all([refused(), call])
      await inTransaction(pool, refused)
      assert.equal(await count(), 0)
    },
  )

  await scenario(
    'commits no query that a failed work sends later, whether it is retried or not',
    async (t, newPool) => {
      const pool = newPool()
      for (const [error, committed] of [
        [new Error('no funds'), 0],
        [{ code: '40001' }, 1],
      ]) {
        const late = []
        const work = t.mock.fn((client) => {
          late.push(sleep(20).then(() => client.query('update counters set n = n + 1 where id = 2')))
          return Promise.all([late.at(-1), late.length === 1 && Promise.reject(error)])
        })
        await settle(inTransaction(pool, work))
        await Promise.allSettled(late)
        assert.deepEqual([work.mock.callCount(), await count()], [committed + 1, committed])
      }
    },
  )

  await scenario(
    'runs a slow query once under statement_timeout, and piles it up under query_timeout',
    async (t, newPool) => {
      const work = t.mock.fn((client) => client.query('select pg_sleep(60)'))
      await assert.rejects(inTransaction(newPool({ statement_timeout: 200 }), work), { code: '57014' })
      assert.deepEqual([work.mock.callCount(), await isRunning('select pg_sleep')], [1, 0])
      const careless = new pg.Pool({ ...direct, query_timeout: 500 })
      await assert.rejects(
        paste('inTransaction', { RETRIES: '{ retriesMax: 3, interval: 25 }' })(careless, work),
        /Query read timeout/,
      )
      assert.equal(await isRunning('select pg_sleep'), 3)
      await Promise.all([killAll(), careless.end()])
    },
  )

  await scenario('replaces a connection that is read-only', async (_t, newPool) => {
    const pool = newPool()
    await pool.query('set default_transaction_read_only = on')
    await assert.rejects(inTransaction(pool, increment), { code: '25006' })
    assert.equal(await inTransaction(pool, increment), 1)
  })

  await scenario(
    'keeps a read-only connection until maxLifetimeSeconds, if work wraps the error',
    async (_t, newPool) => {
      const pool = newPool({ maxLifetimeSeconds: 3 })
      const work = (client) =>
        increment(client).catch((cause) => Promise.reject(new Error('not saved', { cause })))
      await pool.query('set default_transaction_read_only = on')
      await assert.rejects(inTransaction(pool, work), /not saved/)
      assert.equal(pool.totalCount, 1)
      await eventually(() => pool.totalCount === 0)
      assert.equal(await inTransaction(pool, work), 1)
    },
  )

  await scenario('replaces a connection whose prepared statement is outdated', async (_t, newPool) => {
    const pool = newPool()
    const read = () => inTransaction(pool, (client) => client.query({ name: 'all', text: 'table grows' }))
    await query(direct, 'create table grows (a int)')
    await read()
    await query(direct, 'alter table grows add b int')
    await assert.rejects(read, { code: '0A000' })
    assert.equal((await read()).fields.length, 2)
  })

  await scenario('ends a rollback that waits for a query at an abort', async (t, newPool) => {
    const controller = watchedController(t)
    const pool = newPool()
    const work = (client) =>
      Promise.all([client.query('select pg_sleep(60)'), Promise.reject(new Error('no funds'))])
    const call = settle(inTransaction(pool, work, controller.signal))
    await eventually(() => isRunning('select pg_sleep'))
    controller.abort('stop')
    assert.deepEqual(await call, { error: 'stop' })
    await eventually(() => pool.totalCount === 0)
    await killAll()
  })

  const conflict = (client) => client.query("do $$ begin raise using errcode = '40001'; end $$")

  await scenario('gives up after 20 conflicts', async (t, newPool) => {
    const work = t.mock.fn(conflict)
    await assert.rejects(hurried(newPool(), work), { code: '40001' })
    assert.equal(work.mock.callCount(), 20)
  })

  await scenario('gives up on a server that stays down', async (_t, newPool) =>
    assert.rejects(hurried(newPool({ port: await freePort() }), increment), { code: 'ECONNREFUSED' }),
  )

  await scenario('starts no work after an abort, even with a client that comes later', async (t, newPool) => {
    const pool = newPool({ max: 1 })
    const held = await pool.connect()
    const controller = watchedController(t)
    const work = t.mock.fn()
    const call = settle(inTransaction(pool, work, controller.signal))
    controller.abort('stop')
    const outcomes = [await call, await settle(inTransaction(pool, work, controller.signal))]
    held.release()
    await eventually(() => pool.idleCount === pool.totalCount && pool.waitingCount === 0)
    assert.deepEqual([outcomes, work.mock.callCount()], [Array(2).fill({ error: 'stop' }), 0])
  })

  for (const [name, last] of Object.entries({
    'in a query': (client, abort) => Promise.all([client.query('select pg_sleep(1)'), abort()]),
    'as work returns': (_client, abort) => abort(),
    'in a wait': (_client, abort) =>
      Promise.reject({ code: '40001', retryAfterMs: 1900, timer: setTimeout(abort, 300) }),
  })) {
    await scenario(`commits nothing after an abort ${name}`, async (t, newPool) => {
      const controller = watchedController(t)
      const work = t.mock.fn((client) =>
        increment(client).then(() => last(client, () => controller.abort('stop'))),
      )
      assert.deepEqual(await settle(inTransaction(newPool(), work, controller.signal)), { error: 'stop' })
      await eventually(async () => !(await isRunning('')))
      assert.deepEqual([work.mock.callCount(), await count()], [1, 0])
    })
  }

  await scenario('resolves if the abort comes once the COMMIT has been sent', async (t, newPool) => {
    const controller = watchedController(t)
    const work = (client) => atCommit(client, 'select pg_sleep(1)').then(() => increment(client))
    const call = inTransaction(newPool(), work, controller.signal)
    await eventually(
      async () => controller.signal.aborted || ((await isRunning('commit')) && !controller.abort()),
    )
    assert.deepEqual([await call, await count()], [1, 1])
  })
})

test('inTransaction through PgBouncer', async (t) => {
  const { connection: direct, restart } = await startPostgres(t)
  // This is PgBouncer's default. After a failed login, it refuses every client for that many seconds.
  const { connection } = await startPgBouncer(t, direct, { server_login_retry: 15, default_pool_size: 5 })
  await query(direct, 'create table counters as select 1 as id, 0 as n', 'create table writes (id int)')
  const pool = new pg.Pool({ ...connection, max: 30 })

  await t.test(
    'counts all of 30 at once on one row, among 30 that fail and leave a query behind',
    async () => {
      const late = []
      async function failing(client) {
        late.push(settle(sleep(20).then(() => increment(client))))
        throw new Error('no funds')
      }
      await Promise.allSettled(times(60, (n) => inTransaction(pool, n % 2 ? increment : failing)))
      const outcomes = await Promise.all(late)
      const { rows } = await query(direct, 'select n from counters')
      assert.deepEqual([rows, outcomes.filter(({ error }) => error).length], [[{ n: 30 }], 30])
    },
  )

  await t.test('commits each of 30 once, across a restart of the server', async () => {
    const restarted = Promise.withResolvers()
    const inserted = new Set()
    const write = (id) => async (client) => {
      inserted.add(id, await client.query('insert into writes values ($1)', [id]))
      await restarted.promise
    }
    const calls = Promise.all(times(30, (id) => inTransaction(pool, write(id))))
    await eventually(() => inserted.size === 5)
    await restart(() => sleep(1000, restarted.resolve()))
    await calls
    const { rows } = await query(direct, 'select id from writes order by id')
    assert.deepEqual(
      rows,
      times(30, (id) => ({ id })),
    )
  })

  await t.test("ends a slow query by set local, where the pool's statement_timeout is refused", async (t) => {
    const work = t.mock.fn(async (client) => {
      await client.query("set local statement_timeout = '200ms'")
      await client.query('select pg_sleep(60)')
    })
    await assert.rejects(inTransaction(pool, work), { code: '57014' })
    const refused = new pg.Pool({ ...connection, statement_timeout: 200 })
    await assert.rejects(inTransaction(refused, work), /unsupported startup parameter/)
    assert.equal(work.mock.callCount(), 1)
  })

  await pool.end()
})
