import assert from 'node:assert/strict'
import { test } from 'node:test'
import { CLIENT_IMPORT, readExamples } from '../../manual/examples/read.js'
import { appWith, compile } from './app.js'

test("the manual's examples that import a client compile against its types", async (t) => {
  const scope = `
    import retry from 'steady-retry'
    import { retryFetch } from 'steady-retry/fetch'
    import { retryTransient } from 'steady-retry/transient'
    declare const url: string, urls: string[], shutdown: AbortController, model: string, batchId: string
    declare const messages: { role: 'user'; content: string }[]
    declare function show(text: string): void
    declare function handle(data: unknown): void`
  const examples = readExamples().filter(({ code }) => CLIENT_IMPORT.test(code))
  assert.equal(examples.length, 7)
  const app = await appWith(
    t,
    ['ws', '@types/ws', 'p-queue', 'openai', 'redis', 'octokit', 'postgres'],
    examples,
    scope,
  )
  for (const lib of [['es2022'], ['es2022', 'dom']]) assert.equal(await compile(app, lib), '')
})
