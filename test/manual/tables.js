import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { describe, test } from 'node:test'
import util from 'node:util'
import { transformSync } from 'esbuild'
import { delays, minutes, seconds } from '../../src/delays.ts'
import retry from '../../src/index.ts'
import { retrySync } from '../../src/sync.ts'
import { withRetry } from '../../src/wrap.ts'

export const readPage = (name) => readFileSync(new URL(`../../docs/${name}.md`, import.meta.url), 'utf8')

const page = readPage('migrating')
// The functions of the page's code blocks, which cells may call.
const blocks = [...page.matchAll(/^```ts\nimport .*?\n(.*?)^```/gms)].map(([, code]) => code)
const helpers = transformSync(blocks.join('\n'), { loader: 'ts' }).code
const library = { retry, retrySync, withRetry, delays, seconds, minutes, util }

export const readSection = (heading) => page.split('\n## ').find((text) => text.startsWith(`${heading}\n`))

/** The rows of the one table in `text`, without their backticks. */
export function rowsOf(text) {
  const rows = [...text.matchAll(/^\| (.+?) \| `(.+?)` \|/gm)]
  assert.equal(rows.length, text.match(/^\|/gm).length - 2, 'every row has code under "here"')
  return rows.map(([, there, here]) => ({ there: there.replaceAll('`', ''), here }))
}

/** The value of a cell, which sees the library, the page's functions and `variables`. */
export function evaluate(cell, variables) {
  const scope = { ...library, ...variables }
  return new Function(...Object.keys(scope), `${helpers}\nreturn ${cell}`)(...Object.values(scope))
}

/**
 * Tests one table of docs/migrating.md. `checks` has a function for each "there" cell.
 * That gets `here(variables)`, which evaluates the row's "here" cell, and the test context.
 */
export function table(heading, checks) {
  const rows = rowsOf(readSection(heading))
  describe(heading, () => {
    test('every row has a test', () =>
      assert.deepEqual(
        rows.map(({ there }) => there),
        Object.keys(checks),
      ))
    for (const { there, here } of rows)
      test(there, (t) => checks[there]((variables) => evaluate(here, variables), t))
  })
}
