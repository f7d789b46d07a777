// What the five pages tell a reader to write must compile against the packed package.
import assert from 'node:assert/strict'
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { transformSync } from 'esbuild'
import { readExamples } from '../manual/examples/read.js'
import { readPage, rowsOf } from '../manual/tables.js'
import { compileIn } from '../package/check-types.js'
import { installPackage } from '../package/install.js'
import { exec, root, temporaryFolder } from '../support/real.js'
import { blocksOf, declarationsOf } from './blocks.js'

const readersOwn = `
  type Order = { id: number }
  declare class Fatal extends Error {}
  declare function isFree(error: unknown): boolean
  type Context = { error: Error; attemptNumber: number; retriesLeft: number }
  declare function onFailedAttempt(context: Context): void
  declare const maxRetryTime: number
  type Failed = Error & { attemptNumber: number; retriesLeft: number }
  declare const options: {
    retries?: number
    signal?: AbortSignal
    shouldRetry?: (error: Failed) => boolean | Promise<boolean>
    onFailedAttempt?: (error: Failed) => void | Promise<void>
  }
  declare const api: {
    findOrder(id: number): Promise<Order | undefined>
    readOrder(id: number, done: (error: Error | null, found: Order) => void): void
  }`

const numbers = 'retries minTimeout maxTimeout factor numOfAttempts startingDelay timeMultiple maxDelay'
const oldOptions = `
  declare const ${numbers.split(' ').map((name) => `${name}: number | undefined`)}
  declare const randomize: boolean | undefined, unref: boolean | undefined, signal: AbortSignal | undefined
  declare const jitter: 'full' | 'none' | undefined, controller: AbortController, report: (errors: unknown[]) => void`

test('each "after" block and each object under "here" compiles', async (t) => {
  const app = temporaryFolder(t)
  await installPackage(app)
  const write = (name, ...parts) => writeFileSync(join(app, `${name}.ts`), parts.join('\n'))

  for (const { name, code, defines } of readExamples())
    if (['fromNodeRetry', 'promiseRetry'].includes(defines)) write(name, code)

  for (const name of ['p-retry', 'async-retry', 'promise-retry', 'node-retry', 'exponential-backoff']) {
    const page = readPage(`from-${name}`)
    // A later block builds on what the earlier ones have declared.
    let declared = name === 'p-retry' ? 'declare function shouldRetry(context: Context): boolean\n' : ''
    for (const [index, code] of blocksOf(page, 'typescript').entries()) {
      const hasOrder = code.includes('const order =')
      write(`${name}-${index}`, declared, code, hasOrder ? 'if (order) order.id.toFixed()' : '', readersOwn)
      if (index === 0 || !hasOrder) declared += declarationsOf(code)
    }
    const rows = page.includes('| there |') ? rowsOf(page) : []
    const calls = rows.flatMap(({ here }) => (here.startsWith('{') ? `retry(() => 1, ${here})` : []))
    write(`${name}-rows`, "import retry from 'steady-retry'", oldOptions, ...calls)
  }

  const { code } = readExamples().find(({ defines }) => defines === 'fromNodeRetry')
  writeFileSync(join(app, 'required.cts'), code)

  const options = { module: 'nodenext', lib: ['es2022'], types: ['node'], declaration: true, noEmit: true }
  assert.equal(
    await compileIn(app, join(root, 'node_modules/typescript'), options, { include: ['*.ts', '*.cts'] }),
    '',
  )
})

test("p-retry's page needs no package but this one, and runs under require", async (t) => {
  const app = temporaryFolder(t)
  await installPackage(app)
  const [common, typeErrors, hooks] = blocksOf(readPage('from-p-retry'), 'typescript')
  const [, required] = /\/\/ or: (.+)/.exec(common)
  const getOrder = declarationsOf(common.replace(/^import .+/, required))
  const program = `${getOrder}${typeErrors}
    const [api, onFailedAttempt, shouldRetry] = [{ findOrder() {} }, () => {}, () => true]
    async function main() { ${hooks} }
    main().catch((error) => console.log(String(error)))`
  writeFileSync(join(app, 'moved.cjs'), transformSync(program, { loader: 'ts' }).code)
  const { stdout } = await exec(process.execPath, ['--no-experimental-require-module', 'moved.cjs'], {
    cwd: app,
  })
  assert.equal(stdout, 'Error: no such order\n')
})
