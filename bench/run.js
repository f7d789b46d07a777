// Prints the tables of docs/performance.md. An argument is a pattern that picks rows, and `--long` runs more rounds.
import { execFileSync } from 'node:child_process'
import { cpus } from 'node:os'
import { fileURLToPath } from 'node:url'
import { parseArgs } from 'node:util'
import { gzippedSize } from './gzipped-size.js'
import { fetchClients, libraries } from './libraries.js'
import { fetchScenarios, scenarios } from './scenarios.js'

const { values, positionals } = parseArgs({ options: { long: { type: 'boolean' } }, allowPositionals: true })
const pattern = new RegExp(positionals[0] ?? '')
const [rounds, slowRounds] = values.long ? [21, 9] : [3, 1]
const worker = fileURLToPath(new URL('measure.js', import.meta.url))
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1]
const printRow = (cells) => console.log(`| ${cells.join(' | ')} |`)

function measure({ name, only, slow }, names) {
  const samples = new Map((only ? [only] : names).map((library) => [library, []]))
  // Interleaved, so that a slow spell of the machine falls on all libraries alike.
  for (let round = 0; round < (slow ? slowRounds : rounds); round++) {
    for (const [library, values] of samples) {
      const output = execFileSync(process.execPath, ['--expose-gc', worker, name, library], {
        encoding: 'utf8',
      })
      if (output) values.push(Number(output))
      else samples.delete(library)
    }
  }
  return Object.fromEntries([...samples].map(([library, values]) => [library, median(values)]))
}

/** Prints a table that compares the first of `names` with the best of `rivals`. Returns a function that adds a row. */
function printTable(rows, names, heading, rivals) {
  function printFigures(label, figures) {
    const best = Math.min(...rivals.map((name) => figures[name] ?? Infinity))
    const cells = names.map((name) => (name in figures ? Math.round(figures[name]).toLocaleString('en') : ''))
    printRow([label, best < Infinity ? (figures[names[0]] / best).toPrecision(3) : '', ...cells])
  }
  console.log()
  printRow(['scenario', heading, ...names])
  printRow(Array(names.length + 2).fill('---'))
  for (const row of rows.filter(({ name }) => pattern.test(name)))
    printFigures(`${row.name} (${row.unit})`, measure(row, names))
  return printFigures
}

console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}`)
const peers = ['async-await-retry', 'es-toolkit', 'p-retry', 'cockatiel', 'async-retry']
const printFigures = printTable(scenarios, Object.keys(libraries), '× best peer', peers)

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

printTable(fetchScenarios, Object.keys(fetchClients), '× bare fetch', ['bare fetch'])
