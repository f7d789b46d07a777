/** The bytes of heap that are still reachable. It needs `--expose-gc`. */
export function heapUsed() {
  // Some garbage takes two collections to go.
  globalThis.gc()
  globalThis.gc()
  return process.memoryUsage().heapUsed
}
