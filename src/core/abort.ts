interface Shared {
  callbacks: Set<() => void>
  listener: () => void
}

const sharedBySignal = /* @__PURE__ */ new WeakMap<AbortSignal, Shared>()
const reasonsBySignal = /* @__PURE__ */ new WeakMap<AbortSignal, Error>()

// Each signal gets a listener of its own, since in older workerd a listener's `this` is not the signal.
function share(signal: AbortSignal): Shared {
  const callbacks = new Set<() => void>()
  const listener = (): void => {
    for (const callback of callbacks) callback()
  }
  const shared = { callbacks, listener }
  sharedBySignal.set(signal, shared)
  return shared
}

/**
 * Calls `callback` when `signal` aborts, and returns a function that stops listening. All callbacks on a signal
 * share one listener, because Node warns of many, and walks them all each time it adds one.
 */
export function onAbort(signal: AbortSignal, callback: () => void): () => void {
  const { callbacks, listener } = sharedBySignal.get(signal) ?? share(signal)
  if (!callbacks.size) signal.addEventListener('abort', listener)
  callbacks.add(callback)
  return () => {
    callbacks.delete(callback)
    if (!callbacks.size) signal.removeEventListener('abort', listener)
  }
}

/** The reason of an aborted signal. A polyfill's has none, and gets an `AbortError`, the same one each time. */
export function abortReason(signal: AbortSignal): unknown {
  const {
    reason = reasonsBySignal.get(signal) ??
      Object.assign(new Error('signal aborted'), { name: 'AbortError' }),
  } = signal
  reasonsBySignal.set(signal, reason)
  return reason
}
