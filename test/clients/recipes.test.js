import assert from 'node:assert/strict'
import { symlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { readExamples } from '../examples/read.js'
import { installPackage } from '../support/install.js'
import { exec, root, temporaryFolder } from '../support/real.js'
import { compileIn } from '../support/types.js'
import { startPostgres } from './servers.js'

test("the manual's recipes for a pool compile and run on pg's", async (t) => {
  const { connection } = await startPostgres(t)
  const app = temporaryFolder(t)
  await installPackage(app)
  for (const name of ['pg', '@types/pg'])
    symlinkSync(join(import.meta.dirname, 'node_modules', name), join(app, 'node_modules', name))

  // The pool's one connection is in use for longer than the first attempt may take.
  const scope = `
    import pg from 'pg'
    import { isTransient, retryTransient } from 'steady-retry/transient'
    import { withRetry } from 'steady-retry/wrap'
    const pool = new pg.Pool({ ...${JSON.stringify(connection)}, max: 1, allowExitOnIdle: true })
    const held = await pool.connect()
    setTimeout(() => held.release(), 150)`
  const examples = readExamples().filter(({ code }) => /\bpool\./.test(code))
  assert.equal(examples.length, 2)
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
})
