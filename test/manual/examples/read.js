import assert from 'node:assert/strict'
import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { root } from '../../support/real.js'

const read = (path) => readFileSync(join(root, path), 'utf8')
const filesIn = (folder, ending) =>
  readdirSync(join(root, folder), { recursive: true })
    .filter((name) => name.endsWith(ending))
    .map((name) => `${folder}/${name}`)

export const pages = ['README.md', ...filesIn('docs', '.md')]

/** A fragment may begin with the import of a client, and one of Node's before that. */
export const CLIENT_IMPORT =
  /^(?:import .* from 'node:\w+'\n)?import .* from '(ws|redis|p-queue|openai|octokit|postgres)'\n/
const neededBy = ({ code }) => (CLIENT_IMPORT.exec(code) ?? / from '(vitest)'/.exec(code))?.[1]

function blocksOf(page) {
  const text = page.endsWith('.ts') ? read(page).replace(/^ +\* ?/gm, '') : read(page)
  return [...text.matchAll(/^```[jt]s\n(.*?)^```/gms)].map(([, code], index) => {
    const defines = /^export (?:async )?function\*? (\w+)/m.exec(code)?.[1]
    // A recipe is saved under the name by which another imports it.
    const name = defines?.replace(/[A-Z]/g, '-$&').toLowerCase() ?? `${page.replace(/\W/g, '-')}-${index + 1}`
    return { page, name, code, defines }
  })
}

/**
 * Every code example in the README, the docs and the source's doc comments, as a module.
 *
 * - One that exports nothing, and imports at most a client, is a fragment. Its `source` imports scope.ts, and the recipes that it `uses`.
 * - One that begins with `require` has `isCommonJs`.
 * - `defines` is the name of the function that it exports, if it is a recipe to paste.
 * - `prints` holds the lines that its `// →` comments promise.
 * - `needs` names a package that `npm test` lacks.
 *
 * Blocks marked `javascript` or `typescript` need another retry library, and are left to test/migrating.
 */
export function readExamples() {
  const names = read('test/manual/examples/scope.ts').match(/^export \{([^}]+)\}/m)[1]
  const blocks = [...pages, ...filesIn('src', '.ts')].flatMap(blocksOf)
  return blocks.map((block) => {
    const { code } = block
    const isCommonJs = /^const .* = require\(/.test(code)
    const isFragment = !isCommonJs && !/^(import|export) /.test(code.replace(CLIENT_IMPORT, ''))
    const uses = blocks.filter(({ defines }) => isFragment && defines && RegExp(`${defines}[(<]`).test(code))
    const imports = uses.map(({ defines, name }) => `import { ${defines} } from './${name}.js'\n`).join('')
    return {
      ...block,
      isCommonJs,
      uses,
      needs: neededBy(block),
      fragment: `${imports}${code}`,
      source: isFragment ? `import {${names}} from './scope.js'\n${imports}${code}` : code,
      prints: [...code.matchAll(/\/\/ → (.*)/g)].map(([, line]) => line),
    }
  })
}

/** An example's `code` with one change that a reader might make. It fails if `from` is not there. */
export function changed(code, from, to) {
  assert.ok(code.includes(from), from)
  return code.replace(from, () => to)
}
