// The manual's examples that need workerd, Vitest or msw. Each runs as written, and then with the mistake that it warns of.
import assert from 'node:assert/strict'
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { changed, readExamples } from '../manual/examples/read.js'
import { node, runIn, startWorkerd, tool } from './hosts.js'

/** Gives what `code` prints or throws in a Worker, whose service and Durable Object each fail once. */
async function inWorker(context, code) {
  const source = `
    import { retryFetch } from 'steady-retry/fetch'
    let resets = 0
    export class Room {
      constructor(state) { this.state = state }
      fetch() {
        if (!resets++) this.state.abort('the room was reset')
        return new Response()
      }
    }
    export default {
      async fetch({ url }, env) {
        let printed
        const console = { log: (...values) => (printed = values.join(' ')) }
        try { ${code} } catch (error) { printed = String(error) }
        return new Response(printed)
      },
    }`
  const statuses = [503]
  const workerd = startWorkerd(context, source, {
    compatibilityDate: '2026-12-01',
    durableObjects: { ROOMS: 'Room' },
    serviceBindings: { SERVICE: () => new Response(null, { status: statuses.shift() ?? 200 }) },
  })
  return (await fetch(await workerd.ready)).text()
}

export async function checkWorkersRecipe(context) {
  const { code, prints } = readExamples().find(({ code }) => code.includes('env.SERVICE'))
  assert.deepEqual([await inWorker(context, code)], prints)

  const unbound = changed(code, '(input, init) => env.SERVICE.fetch(input, init)', 'env.SERVICE.fetch')
  assert.match(await inWorker(context, unbound), /Illegal invocation/)

  const getStub = "env.ROOMS.get(env.ROOMS.idFromName('lobby'))"
  const oneStub = `const stub = ${getStub}\n${changed(code, getStub, 'stub')}`
  assert.match(await inWorker(context, oneStub), /the room was reset/)
}

export async function checkVitestRecipes(app) {
  const [timers, msw, ...others] = readExamples()
    .filter(({ needs }) => needs === 'vitest')
    .map(({ code }) => code)
  assert.deepEqual(others, [])
  function run(code) {
    writeFileSync(join(app, 'recipe.spec.ts'), code)
    return runIn(app, node(24), tool('vitest/vitest.mjs'), 'run', 'recipe.spec.ts')
  }
  const assertPasses = async (code) => assert.match(await run(code), /Tests +1 passed/)

  await assertPasses(timers)
  const late = changed(
    timers,
    '  const assertion',
    '  await vi.advanceTimersByTimeAsync(30_000)\n  const assertion',
  )
  await assert.rejects(run(late), /Unhandled Rejection/)

  await assertPasses(msw)
  const failing = changed(msw, 'new HttpResponse(null, { status: 503 })', 'HttpResponse.error()')
  await assert.rejects(run(failing), /TypeError: fetch failed/)
  const byFetch = changed(
    failing,
    'retryTransient(getUser, { interval: 0 })',
    '(await retryFetch(url)).text()',
  )
  await assertPasses(`import { retryFetch } from 'steady-retry/fetch'\n${byFetch}`)
}
