// An alarm: each ceiling is a little above the measured size. Move one in a commit that says why, and in docs/performance.md.
import { gzippedSize } from './gzipped-size.js'

const exportAll = (...entries) => entries.map((entry) => `export * from '../dist/${entry}.js'`).join('\n')
const root = gzippedSize(exportAll('index'))

for (const [what, size, ceiling] of [
  ['The root entry is', root, 4_800],
  ['steady-retry/transient adds', gzippedSize(exportAll('index', 'transient')) - root, 6_750],
  ['steady-retry/fetch adds', gzippedSize(exportAll('index', 'fetch')) - root, 7_850],
]) {
  console.log(`${what} ${size} B, minified and gzipped. Its ceiling is ${ceiling} B.`)
  if (size > ceiling) process.exitCode = 1
}

for (const [name, entry] of [
  ['retryTransient', 'transient'],
  ['retryFetch', 'fetch'],
]) {
  console.log(
    `A bundle with only ${name} is ${gzippedSize(`export { ${name} } from '../dist/${entry}.js'`)} B.`,
  )
}
