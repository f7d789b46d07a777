const callbacksBySignal = /* @__PURE__ */ new WeakMap<AbortSignal, Set<(reason: unknown) => void>>()

function notify(this: AbortSignal): void {
  for (const callback of callbacksBySignal.get(this) as Set<(reason: unknown) => void>) callback(this.reason)
}

/**
 * Calls `callback` when `signal` aborts, and returns a function that stops listening. All callbacks on a signal
 * share one listener, because Node warns of many, and walks them all each time it adds one.
 */
export function onAbort(signal: AbortSignal, callback: (reason: unknown) => void): () => void {
  const callbacks = callbacksBySignal.get(signal) ?? new Set()
  if (!callbacks.size) signal.addEventListener('abort', notify)
  callbacksBySignal.set(signal, callbacks.add(callback))
  return () => {
    callbacks.delete(callback)
    if (!callbacks.size) signal.removeEventListener('abort', notify)
  }
}
