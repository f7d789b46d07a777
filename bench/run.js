// Prints the table of docs/performance.md. An argument is a pattern that picks scenarios by name.
import { execFileSync } from 'node:child_process'
import { cpus } from 'node:os'
import { fileURLToPath } from 'node:url'
import { gzippedSize } from './gzipped-size.js'
import { baselines, libraries } from './libraries.js'
import { scenarios } from './scenarios.js'

const pattern = new RegExp(process.argv[2] ?? '')
const names = Object.keys(libraries)
const peers = names.slice(1).filter((name) => !baselines.includes(name))
const worker = fileURLToPath(new URL('measure.js', import.meta.url))
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1]
const printRow = (cells) => console.log(`| ${cells.join(' | ')} |`)

function printFigures(label, figures) {
  const best = Math.min(...peers.map((name) => figures[name] ?? Infinity))
  const cells = names.map((name) => (name in figures ? Math.round(figures[name]).toLocaleString('en') : ''))
  printRow([label, best < Infinity ? (figures['steady-retry'] / best).toPrecision(3) : '', ...cells])
}

console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}\n`)
printRow(['scenario', '× best peer', ...names])
printRow(Array(names.length + 2).fill('---'))

for (const { name, unit, only, rounds = 31 } of scenarios.filter(({ name }) => pattern.test(name))) {
  const samples = new Map((only ? [only] : names).map((library) => [library, []]))
  // Interleaved, so that a slow spell of the machine falls on all libraries alike.
  for (let round = 0; round < rounds; round++) {
    for (const [library, values] of samples) {
      const output = execFileSync(process.execPath, ['--expose-gc', worker, name, library], {
        encoding: 'utf8',
      })
      if (output) values.push(Number(output))
      else samples.delete(library)
    }
  }
  printFigures(
    `${name} (${unit})`,
    Object.fromEntries([...samples].map(([library, values]) => [library, median(values)])),
  )
}

if (pattern.test('Bundle')) {
  printFigures('Bundle, minified and gzipped (B)', {
    'steady-retry': gzippedSize("export * from '../dist/index.js'"),
    'async-await-retry': gzippedSize("export { default } from 'async-await-retry'"),
    'es-toolkit': gzippedSize("export { retry } from 'es-toolkit'"),
    'p-retry': gzippedSize("export { default } from 'p-retry'"),
    cockatiel: gzippedSize(
      "export { retry, handleAll, ExponentialBackoff, timeout, fallback, wrap } from 'cockatiel'",
    ),
    'async-retry': gzippedSize("export { default } from 'async-retry'"),
  })
}
