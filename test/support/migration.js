import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { describe, test } from 'node:test'
import { transformSync } from 'esbuild'
import { delays, minutes, seconds } from '../../src/delays.ts'
import retry from '../../src/index.ts'
import { retrySync } from '../../src/sync.ts'
import { withRetry } from '../../src/wrap.ts'

const page = readFileSync(new URL('../../docs/migrating.md', import.meta.url), 'utf8')
// The functions of the page's code blocks, which cells may call.
const blocks = [...page.matchAll(/^```ts\nimport .*?\n(.*?)^```/gms)].map(([, code]) => code)
const helpers = transformSync(blocks.join('\n'), { loader: 'ts' }).code
const library = { retry, retrySync, withRetry, delays, seconds, minutes }

/**
 * Tests one table of docs/migrating.md. `checks` has a function for each "there" cell, without its backticks.
 * That gets `here(variables)`, which evaluates the row's "here" cell, and the test context.
 */
export function table(heading, checks) {
  const section = page.split('\n## ').find((text) => text.startsWith(`${heading}\n`))
  const rows = [...section.matchAll(/^\| (.+?) \| `(.+?)` \|/gm)].map(([, there, code]) => [
    there.replaceAll('`', ''),
    code,
  ])
  describe(heading, () => {
    test('every row has a test', () => {
      assert.equal(section.match(/^\|/gm).length - 2, rows.length)
      assert.deepEqual(
        rows.map(([there]) => there),
        Object.keys(checks),
      )
    })
    for (const [there, code] of rows) {
      const here = (variables) => {
        const scope = { ...library, ...variables }
        return new Function(...Object.keys(scope), `${helpers}\nreturn ${code}`)(...Object.values(scope))
      }
      test(there, (t) => checks[there](here, t))
    }
  })
}
