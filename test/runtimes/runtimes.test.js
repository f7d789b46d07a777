import assert from 'node:assert/strict'
import { cpSync, symlinkSync } from 'node:fs'
import { basename, join } from 'node:path'
import { test } from 'node:test'
import { buildSync } from 'esbuild'
import { assertAlike } from '../fetch/differential/judge.js'
import { checkTypes } from '../package/check-types.js'
import { installPackage } from '../package/install.js'
import { root, temporaryFolder } from '../support/real.js'
import { assertJudged } from '../transient/faults/judge.js'
import { hosts, node, proxies, runIn, tool } from './hosts.js'
import { checkVitestRecipes, checkWorkersRecipe } from './recipes.js'
import { serveApp } from './server.js'
import { checkServingOn } from './serving.js'

const CHECKS = 24

test('the packed package', async (t) => {
  const app = temporaryFolder(t)
  await installPackage(app)
  cpSync(join(import.meta.dirname, 'app'), app, { recursive: true })
  for (const folder of ['fetch/differential', 'transient/faults'])
    cpSync(join(root, 'test', folder), join(app, basename(folder)), { recursive: true })
  // Deno may read only this folder's packages.
  buildSync({
    entryPoints: ['form-data'],
    bundle: true,
    platform: 'node',
    outfile: join(app, 'form-data.cjs'),
  })
  for (const name of ['vitest', 'hono', 'jest-fetch-mock', 'msw'])
    symlinkSync(tool(name), join(app, 'node_modules', name))
  const origin = await serveApp(t, app)

  for (const [name, run] of Object.entries(hosts)) {
    await t.test(`passes the smoke suite on ${name}`, { timeout: 120_000 }, async (t) => {
      const results = Object.entries(await run({ t, app, origin }, 'smoke'))
      assert.deepEqual(
        results.filter(([, result]) => result !== 'ok'),
        [],
      )
      assert.equal(results.length, CHECKS)
    })
  }

  // The end of this file has Node, with its other fetches.
  for (const [name, run] of Object.entries(hosts).filter(([name]) => !/Node|require/.test(name))) {
    await t.test(`does what fetch does on ${name}`, { timeout: 120_000 }, async (t) => {
      const rows = await run({ t, app, origin }, 'differential')
      assert.ok(rows.length > 50)
      // The edge runtime's own `fetch` overlooks these members of `init`. They are sent, as the standard says.
      const isExempt = (row) => /edge/.test(name) && ['class getters', 'inherited members'].includes(row.name)
      for (const row of rows.filter((row) => !isExempt(row)))
        await t.test(row.name, () => assertAlike(row, row.attempts))
    })
  }

  // A browser tells no cause, and the edge runtime has Node's `fetch` inside.
  for (const [name, run] of Object.entries(hosts).filter(([name]) => !/Chromium|edge|require/.test(name))) {
    await t.test(`tells transient from permanent faults on ${name}`, { timeout: 120_000 }, async (t) =>
      assertJudged(await run({ t, app, origin }, 'faults'), /Deno/.test(name) ? ["a proxy's 403"] : []),
    )
  }

  for (const [name, start] of Object.entries(proxies)) {
    await t.test(`the response is served on by ${name}`, { timeout: 120_000 }, async (t) =>
      checkServingOn(t, await start({ t, app })),
    )
  }

  await t.test("calls Hono's client, which is a Proxy", async () =>
    assert.deepEqual(JSON.parse(await runIn(app, node(24), 'hono.js', origin)), Array(4).fill('busy')),
  )

  for (const name of ['typescript-oldest', 'typescript-newest']) {
    await t.test(name, (t) => checkTypes(t, app, tool(name)))
  }

  const passedIn = async (...args) => {
    const output = await runIn(app, node(24), ...args).catch((error) =>
      assert.fail(error.stdout + error.stderr),
    )
    return JSON.parse(output).numPassedTests
  }
  const jest = (file, ...args) => passedIn(tool('jest/bin/jest.js'), '--json', '--testRegex', file, ...args)

  await t.test("Jest's fake timers", async () => assert.equal(await jest('jest.spec.cjs'), 2))

  await t.test("mocks of fetch under Jest's jsdom", async () =>
    assert.equal(await jest('jsdom.spec.cjs', '--env', tool('jest-environment-jsdom/build/index.js')), 3),
  )

  await t.test("under Vitest 4's jsdom on Node 24, the real fetch takes our signal", async () => {
    const args = ['run', '--globals', '--environment', 'jsdom', 'real-fetch.spec.js']
    assert.match(await runIn(app, node(24), tool('vitest/vitest.mjs'), ...args), /outcome: ok$/m)
  })

  await t.test("the manual's recipe for Workers", (t) => checkWorkersRecipe({ t, app }))

  await t.test("the manual's examples for Vitest and msw", () => checkVitestRecipes(app))

  await t.test("Vitest's fake timers", async () =>
    assert.equal(await passedIn(tool('vitest/vitest.mjs'), 'run', '--reporter=json', 'vitest.spec.js'), 2),
  )
})

for (const major of [22, 24, 26]) {
  async function assertPasses(file, atLeast = 1) {
    const output = await runIn(root, node(major), '--import', 'tsx', '--test-reporter=tap', file).catch(
      (error) => assert.fail(error.stdout),
    )
    assert.ok(Number(/^# pass (\d+)$/m.exec(output)?.[1]) >= atLeast, output)
    assert.match(output, /^# fail 0$/m)
  }

  test(`retryFetch does what fetch does on Node ${major}`, () =>
    assertPasses('test/fetch/differential.test.js', 100))

  test(`a clone that is left early does no harm on Node ${major}`, () =>
    assertPasses('test/fetch/clones.test.js'))
}
