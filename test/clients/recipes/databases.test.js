import assert from 'node:assert/strict'
import { randomUUID } from 'node:crypto'
import { test } from 'node:test'
import pg from 'pg'
import { isTransient, retryTransient } from '../../../src/transient.ts'
import { readExamples } from '../../manual/examples/read.js'
import { runRecipe } from '../../manual/examples/run.js'
import { eventually, times } from '../../manual/trouble.js'
import { exec } from '../../support/real.js'
import { cutFirstReply } from '../relay.js'
import { query, startPostgres } from '../servers.js'
import { appWith, compile } from './app.js'

const PAYMENTS = 'create table payments (id uuid primary key, cents int)'

test("the manual's recipes for a pool compile and run on pg's", async (t) => {
  const { connection: direct } = await startPostgres(t)
  await query(direct, PAYMENTS)
  // A statement outside a transaction has been committed by the time of its reply.
  const { connection, cuts } = await cutFirstReply(t, direct, 'INSERT 0 1')

  // The pool's one connection is in use for longer than the first attempt may take.
  const scope = `
    import pg from 'pg'
    import retry from 'steady-retry'
    import { isTransient, retryTransient } from 'steady-retry/transient'
    import { withRetry } from 'steady-retry/wrap'
    const pool = new pg.Pool({ ...${JSON.stringify(connection)}, max: 1, allowExitOnIdle: true })
    const held = await pool.connect()
    setTimeout(() => held.release(), 150)`
  const examples = readExamples().filter(({ code, defines }) => !defines && /\bpool[.,]/.test(code))
  assert.equal(examples.length, 4)
  // The insert comes first, since another example counts its row.
  examples.sort((a, b) => b.code.includes('insert into') - a.code.includes('insert into'))
  const app = await appWith(t, ['pg', '@types/pg'], examples, scope)

  assert.equal(await compile(app, ['es2022']), '')
  for (const { name, prints } of examples) {
    const { stdout } = await exec(process.execPath, [`${name}.js`], { cwd: app, timeout: 60_000 })
    assert.deepEqual(stdout.trim().split('\n'), prints, name)
  }
  assert.equal(cuts.length, 1)
})

test('when the reply to a COMMIT is lost, only a key made outside the call keeps the row single', async (t) => {
  const { connection: direct } = await startPostgres(t)
  await query(direct, PAYMENTS)
  const [insert] = readExamples().flatMap(({ code }) => code.match(/insert into payments[^']+/) ?? [])
  async function rowsWith(key) {
    const { connection } = await cutFirstReply(t, direct, 'COMMIT')
    await retryTransient(() => query(connection, 'begin', { text: insert, values: [key(), 500] }, 'commit'))
    return (await query(direct, 'delete from payments')).rowCount
  }
  const id = randomUUID()
  assert.deepEqual([await rowsWith(randomUUID), await rowsWith(() => id)], [2, 1])
})

const quiet = { log() {} }

test('20 inserts at once by the recipe for a key make 20 rows, though a reply is lost', async (t) => {
  const { connection: direct } = await startPostgres(t)
  await query(direct, PAYMENTS)
  const { connection, cuts } = await cutFirstReply(t, direct, 'INSERT 0 1')
  const pool = new pg.Pool(connection)
  const errors = await Promise.all(
    times(20, () => runRecipe('insert into', { retryTransient, pool, console: quiet })),
  )
  await pool.end()
  const { rowCount } = await query(direct, 'select from payments')
  assert.deepEqual([errors, cuts.length, rowCount], [Array(20).fill(undefined), 1, 20])
})

test('the recipe for a late resource gives every client back, also when the query fails or is killed', async (t) => {
  const { connection: direct } = await startPostgres(t)
  const { connection, cuts } = await cutFirstReply(t, direct, 'SELECT 1')
  const pool = new pg.Pool({ ...connection, max: 2 })
  const run = () => runRecipe('client.release()\n    throw', { retryTransient, pool, console: quiet })

  const held = [await pool.connect(), await pool.connect()]
  const late = await Promise.all(times(20, run))
  assert.deepEqual([...new Set(late.map(({ code }) => code))], ['ERR_ATTEMPT_TIMEOUT'])
  for (const client of held) client.release()
  await eventually(() => pool.idleCount === 2 && pool.waitingCount === 0)

  assert.deepEqual([isTransient(await run()), cuts.length, pool.totalCount], [true, 1, 1])
  const aborted = await pool.connect()
  await aborted.query('begin; select 1 / 0').catch(() => aborted.release())
  assert.deepEqual([(await run()).code, pool.idleCount], ['25P02', 1])
  await pool.end()
})

test("pg's connectionTimeoutMillis is retried, and loses no client", async (t) => {
  const { connection } = await startPostgres(t)
  const pool = new pg.Pool({ ...connection, max: 1, connectionTimeoutMillis: 1000 })
  const held = await pool.connect()
  const onRetry = t.mock.fn(() => held.release())
  const client = await retryTransient(() => pool.connect(), { onRetry })
  client.release()
  assert.deepEqual([onRetry.mock.callCount(), pool.idleCount, pool.waitingCount], [1, 1, 0])
  await pool.end()
})
