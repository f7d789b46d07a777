import { refuse } from '../core/refuse.js'

/** Puts the thread to sleep for `ms`. Where that is not allowed, it throws a TypeError with this `cause`. */
export function block(ms: number, cause: unknown): void {
  try {
    Atomics.wait(new Int32Array(sharedMemory()), 0, 0, ms)
  } catch {
    refuse('the wait of retrySync', '0 on a thread that may not block (Atomics.wait)', ms, { cause })
  }
}

function sharedMemory(): ArrayBufferLike {
  if (typeof SharedArrayBuffer === 'function') return new SharedArrayBuffer(4)
  // A worker may block even where a browser hides SharedArrayBuffer, for want of cross-origin isolation.
  return new WebAssembly.Memory({ initial: 1, maximum: 1, shared: true }).buffer
}
