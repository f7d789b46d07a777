import { inChild } from './real.js'

const reading = `
  function heapUsed() {
    // Some garbage takes two collections to go.
    gc()
    gc()
    return process.memoryUsage().heapUsed
  }`

/**
 * Like `inChild`, with `heapUsed()` in scope. V8's compilers are off: their code counts as heap, and arrives at
 * moments that differ from run to run.
 */
export const withHeap = (source) => inChild(`${source}\n${reading}`, ['--max-opt=0'])

/** The median growth from one reading to the next. A leak shows in each, and the runtime's one-off steps do not. */
export function steadyGrowth(readings) {
  const steps = readings.slice(1).map((bytes, index) => bytes - readings[index])
  return steps.sort((a, b) => a - b)[Math.floor(steps.length / 2)]
}
