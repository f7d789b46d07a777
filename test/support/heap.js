import assert from 'node:assert/strict'
import { inChild } from './real.js'

/**
 * Like `inChild`, with `heapUsed()` in scope. V8's compilers are off: their code counts as heap, and arrives at
 * moments that differ from run to run.
 */
export const withHeap = (source) =>
  inChild(`import { heapUsed } from './bench/heap-used.js'\n${source}`, ['--max-opt=0'])

/** Judges the median growth from one reading to the next. A leak shows in each, and the runtime's one-off steps do not. */
export function assertFlat(t, readings) {
  const steps = readings.slice(1).map((bytes, index) => bytes - readings[index])
  const growth = steps.sort((a, b) => a - b)[Math.floor(steps.length / 2)]
  t.diagnostic(`${growth} B for each batch`)
  assert.ok(growth < 20_000, `the heap held ${readings.join(', ')} B`)
}
