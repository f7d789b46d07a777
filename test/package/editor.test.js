// What an editor shows, as TypeScript's language service gives it.
import assert from 'node:assert/strict'
import { join } from 'node:path'
import { test } from 'node:test'
import ts from 'typescript'
import { newApp } from './app.js'

const LEAD =
  /^(Returns a function that c|C)alls `fn` until it succeeds\. It makes three attempts by default, and does not wait between them\sunless `interval` is set\./

const prelude = `
  import fs from 'node:fs'
  import retry from 'steady-retry'
  import { retrySync } from 'steady-retry/sync'
  import { withRetry } from 'steady-retry/wrap'
  declare function load(): Promise<string>
  declare function pad(text: string): string
  declare function ping(done: (error: Error | null) => void): void
  declare function send(text: string, done: (error: Error | null) => void): void
`

const commonCalls = [
  'retry(load)',
  'retry(async () => load(), { interval: 100 })',
  "retry(pad, ['a'])",
  "retry(fs.promises.readFile, ['a.txt'])",
  "retry(fs.readFile, ['a.txt'], { isCb: true })",
  'retry(ping, { isCb: true })',
  "retry(send, ['a'], { isCb: true })",
  'retrySync(Date.now)',
  "retrySync(pad, ['a'])",
  "retrySync(fs.readFileSync, ['a.txt'])",
  'withRetry(load)',
  'withRetry(fs.promises.readFile)',
  'withRetry(send, { isCb: true })',
]

/** A language service for one `file`, whose text is the prelude and then `code`. */
function open(file, code) {
  const read = (name) => (name === file ? prelude + code : ts.sys.readFile(name))
  return ts.createLanguageService({
    ...ts.sys,
    useCaseSensitiveFileNames: () => true,
    getCompilationSettings: () => ({ module: ts.ModuleKind.NodeNext, strict: true }),
    getDefaultLibFileName: ts.getDefaultLibFilePath,
    getScriptFileNames: () => [file],
    getScriptSnapshot: (name) => ts.ScriptSnapshot.fromString(read(name)),
    getScriptVersion: () => '1',
  })
}

function assertHelps({ documentation }, where) {
  const text = ts.displayPartsToString(documentation)
  assert.match(text, LEAD, where)
  assert.ok(text.split('\n').length <= 5, text)
}

const hasExample = ({ tags = [] }) => tags.some(({ name }) => name === 'example')

test('the help in an editor', async (t) => {
  const { app } = await newApp(t)
  const beingTyped = ['retry()', 'retrySync()', 'withRetry()']
  const code = [...commonCalls, ...beingTyped].join('\n')
  const startOf = (call) => prelude.length + code.indexOf(call)

  for (const name of ['import.mts', 'require.cts']) {
    const file = join(app, name)
    const service = open(file, code)

    await t.test(`in ${name}, hovering over a call says what it does, with an example`, () => {
      for (const call of commonCalls) {
        const hover = service.getQuickInfoAtPosition(file, startOf(call))
        assertHelps(hover, call)
        assert.ok(hasExample(hover), call)
      }
    })

    await t.test(
      `in ${name}, each signature says it while a call is typed, and the first has an example`,
      () => {
        for (const call of beingTyped) {
          const inBrackets = startOf(call) + call.length - 1
          const { items, selectedItemIndex } = service.getSignatureHelpItems(file, inBrackets)
          assert.ok(items.length >= 4 && hasExample(items[selectedItemIndex]), call)
          for (const item of items) assertHelps(item, call)
        }
      },
    )
  }
})
