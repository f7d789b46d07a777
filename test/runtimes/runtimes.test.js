import assert from 'node:assert/strict'
import { cpSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { chromium } from 'playwright-core'
import { installPackage } from '../support/install.js'
import { exec, root, temporaryFolder } from '../support/real.js'
import { checkTypes } from '../support/types.js'
import { serveApp } from './server.js'

const CHECKS = 18
const tool = (path) => join(import.meta.dirname, 'node_modules', path)
const runtimes = {
  'Node 20': [tool('node20/bin/node')],
  'Node 22': [tool('node22/bin/node')],
  'Node 24': [tool('node24/bin/node')],
  'Node 26': [tool('node26/bin/node')],
  Bun: [tool('.bin/bun'), '--no-install'],
  Deno: [tool('.bin/deno'), 'run', '--allow-read', '--allow-net=127.0.0.1'],
}

function assertPassed(results) {
  assert.deepEqual(
    Object.entries(results).filter(([, result]) => result !== 'ok'),
    [],
  )
  assert.equal(Object.keys(results).length, CHECKS)
}

test('the packed package', async (t) => {
  const app = temporaryFolder(t)
  await installPackage(app)
  cpSync(join(import.meta.dirname, 'app'), app, { recursive: true })
  const origin = await serveApp(t, app)
  const env = { ...process.env, NO_COLOR: '1', DENO_NO_UPDATE_CHECK: '1', DO_NOT_TRACK: '1' }
  const run = (file, ...args) => exec(file, args, { cwd: app, env, timeout: 120_000 })

  for (const [name, command] of Object.entries(runtimes)) {
    for (const format of ['import', 'require']) {
      await t.test(`${name}, by ${format}`, async () => {
        assertPassed(JSON.parse((await run(...command, 'process.js', origin, format)).stdout))
      })
    }
  }

  await t.test('Chromium', { timeout: 120_000 }, async (t) => {
    const executablePath =
      process.env.CHROMIUM ?? (await run('sh', '-c', 'command -v chromium')).stdout.trim()
    const browser = await chromium.launch({ executablePath, args: ['--disable-quic'] })
    t.after(() => browser.close())
    const page = await browser.newPage()
    await page.goto(origin)
    await t.test('a page', async () =>
      assertPassed(await page.evaluate(async () => (await import('/browser.js')).results)),
    )
    await t.test('a worker', async () => {
      const inWorker = () =>
        new Promise((resolve, reject) => {
          const worker = new Worker('/browser.js', { type: 'module' })
          worker.onmessage = ({ data }) => resolve(data)
          worker.onerror = ({ message }) => reject(new Error(message))
        })
      assertPassed(await page.evaluate(inWorker))
    })
  })

  for (const name of ['typescript-oldest', 'typescript-newest']) {
    await t.test(name, (t) => checkTypes(t, app, tool(name)))
  }

  await t.test("Jest's fake timers", async () => {
    const { stdout } = await run(
      process.execPath,
      tool('jest/bin/jest.js'),
      '--json',
      '--testRegex',
      'jest.spec.cjs',
    )
    assert.equal(JSON.parse(stdout).numPassedTests, 2)
  })

  await t.test("Vitest's fake timers", async () => {
    symlinkSync(tool('vitest'), join(app, 'node_modules/vitest'))
    const { stdout } = await run(
      process.execPath,
      tool('vitest/vitest.mjs'),
      'run',
      '--reporter=json',
      'vitest.spec.js',
    )
    assert.equal(JSON.parse(stdout).numPassedTests, 2)
  })
})

for (const name of ['Node 22', 'Node 24', 'Node 26']) {
  test(`retryFetch does what fetch does on ${name}`, async () => {
    const args = ['--import', 'tsx', '--test-reporter=tap', 'test/fetch-differential.test.js']
    const env = { ...process.env, NODE_TEST_CONTEXT: undefined }
    const { stdout } = await exec(...runtimes[name], args, { cwd: root, env, timeout: 120_000 }).catch(
      (error) => assert.fail(error.stdout),
    )
    assert.match(stdout, /^# pass \d{3}$/m)
  })
}
