// Fails if the root entry has grown. See "Size" in docs/performance.md.
import { gzippedSize } from './gzipped-size.js'

const CEILING = 3_350
const size = gzippedSize("export * from '../dist/index.js'")
console.log(`The root entry is ${size} B, minified and gzipped. Its ceiling is ${CEILING} B.`)
if (size > CEILING) process.exitCode = 1
