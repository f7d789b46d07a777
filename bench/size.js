// Fails if an entry has outgrown its ceiling. See "Size" in docs/performance.md.
import { gzippedSize } from './gzipped-size.js'

const exportAll = (...entries) => entries.map((entry) => `export * from '../dist/${entry}.js'`).join('\n')
const root = gzippedSize(exportAll('index'))

for (const [what, size, ceiling] of [
  ['The root entry is', root, 3_350],
  ['steady-retry/transient adds', gzippedSize(exportAll('index', 'transient')) - root, 1_500],
]) {
  console.log(`${what} ${size} B, minified and gzipped. Its ceiling is ${ceiling} B.`)
  if (size > ceiling) process.exitCode = 1
}
