import assert from 'node:assert/strict'
import { randomUUID } from 'node:crypto'
import { symlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import pg from 'pg'
import { retryTransient } from '../../src/transient.ts'
import { readExamples } from '../examples/read.js'
import { installPackage } from '../support/install.js'
import { exec, root, temporaryFolder } from '../support/real.js'
import { compileIn } from '../support/types.js'
import { cutFirstReply } from './relay.js'
import { startPostgres } from './servers.js'

const PAYMENTS = 'create table payments (id uuid primary key, cents int)'

/** Runs the statements on a connection of their own, and gives the last result. */
async function query(connection, ...statements) {
  const client = new pg.Client(connection).on('error', () => {})
  await client.connect()
  try {
    let result
    for (const statement of statements) result = await client.query(statement)
    return result
  } finally {
    await client.end()
  }
}

test("the manual's recipes for a pool compile and run on pg's", async (t) => {
  const { connection: direct } = await startPostgres(t)
  await query(direct, PAYMENTS)
  // A statement outside a transaction has been committed by the time of its reply.
  const { connection, cuts } = await cutFirstReply(t, direct, 'INSERT 0 1')
  const app = temporaryFolder(t)
  await installPackage(app)
  for (const name of ['pg', '@types/pg'])
    symlinkSync(join(import.meta.dirname, 'node_modules', name), join(app, 'node_modules', name))

  // The pool's one connection is in use for longer than the first attempt may take.
  const scope = `
    import pg from 'pg'
    import retry from 'steady-retry'
    import { isTransient, retryTransient } from 'steady-retry/transient'
    import { withRetry } from 'steady-retry/wrap'
    const pool = new pg.Pool({ ...${JSON.stringify(connection)}, max: 1, allowExitOnIdle: true })
    const held = await pool.connect()
    setTimeout(() => held.release(), 150)`
  const examples = readExamples().filter(({ code }) => /\bpool\./.test(code))
  assert.equal(examples.length, 4)
  for (const { name, code } of examples) writeFileSync(join(app, `${name}.ts`), `${scope}\n${code}`)

  const options = { module: 'nodenext', lib: ['es2022'], types: ['node'], skipLibCheck: true }
  assert.equal(
    await compileIn(app, join(root, 'node_modules/typescript'), options, { include: ['*.ts'] }),
    '',
  )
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
