// What the five pages tell a reader to write must compile against the packed package.
import assert from 'node:assert/strict'
import { symlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { installPackage } from '../support/install.js'
import { readPage, rowsOf } from '../support/migration.js'
import { root, temporaryFolder } from '../support/real.js'
import { compileIn } from '../support/types.js'
import { blocksOf } from './blocks.js'

const readersOwn = `
  type Order = { id: number }
  declare class Fatal extends Error {}
  declare function isFree(error: unknown): boolean
  declare const api: {
    findOrder(id: number): Promise<Order | undefined>
    readOrder(id: number, done: (error: Error | null, found: Order) => void): void
  }`

const numbers =
  'retries minTimeout maxTimeout factor maxRetryTime numOfAttempts startingDelay timeMultiple maxDelay'
const oldOptions = `
  declare const ${numbers.split(' ').map((name) => `${name}: number | undefined`)}
  declare const randomize: boolean | undefined, unref: boolean | undefined, signal: AbortSignal | undefined
  declare const jitter: 'full' | 'none' | undefined, controller: AbortController, report: (errors: unknown[]) => void`

test('each "after" block and each object under "here" compiles', async (t) => {
  const app = temporaryFolder(t)
  await installPackage(app)
  symlinkSync(
    join(import.meta.dirname, 'node_modules/is-network-error'),
    join(app, 'node_modules/is-network-error'),
  )
  const write = (name, ...parts) => writeFileSync(join(app, `${name}.ts`), parts.join('\n'))

  for (const name of ['p-retry', 'async-retry', 'promise-retry', 'node-retry', 'exponential-backoff']) {
    const page = readPage(`from-${name}`)
    const [, after, ...variants] = blocksOf(page)
    const usesResult = 'order?.id.toFixed()'
    write(name, after, usesResult, readersOwn)
    for (const [index, code] of variants.entries())
      write(`${name}-${index}`, after.split('const order =')[0], code, usesResult, readersOwn)
    const calls = rowsOf(page).flatMap(({ here }) => (here.startsWith('{') ? `retry(() => 1, ${here})` : []))
    write(`${name}-rows`, "import retry from 'steady-retry'", oldOptions, ...calls)
  }

  const options = { module: 'nodenext', lib: ['es2022'], types: ['node'], noEmit: true }
  assert.equal(
    await compileIn(app, join(root, 'node_modules/typescript'), options, { include: ['*.ts'] }),
    '',
  )
})
