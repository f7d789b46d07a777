import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { root } from '../support/real.js'

const read = (path) => readFileSync(join(root, path), 'utf8')
const filesIn = (folder, ending) =>
  readdirSync(join(root, folder))
    .filter((name) => name.endsWith(ending))
    .map((name) => `${folder}/${name}`)

/**
 * Every code example in the README, the docs and the entries' doc comments, as a module. One with no import of its own
 * is a fragment, and is given scope.ts. `prints` holds the lines that its `// →` comments promise. Blocks marked `javascript` or
 * `typescript` need another retry library, and are left to test/migrating.
 */
export function readExamples() {
  const names = read('test/examples/scope.ts').match(/^export \{([^}]+)\}/m)[1]
  return ['README.md', ...filesIn('docs', '.md'), ...filesIn('src', '.ts')].flatMap((path) =>
    [
      ...read(path)
        .replace(/^ \* ?/gm, '')
        .matchAll(/^```[jt]s\n(.*?)^```/gms),
    ].map(([, code], index) => ({
      name: `${path.replace(/\W/g, '-')}-${index + 1}`,
      code,
      needsVitest: code.includes("from 'vitest'"),
      source: code.startsWith('import ') ? code : `import {${names}} from './scope.js'\n${code}`,
      prints: [...code.matchAll(/\/\/ → (.*)/g)].map(([, line]) => line),
    })),
  )
}
