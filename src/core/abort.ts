const callbacksBySignal = /* @__PURE__ */ new WeakMap<AbortSignal, Set<() => void>>()
const reasonsBySignal = /* @__PURE__ */ new WeakMap<AbortSignal, Error>()

function notify(this: AbortSignal): void {
  for (const callback of callbacksBySignal.get(this) as Set<() => void>) callback()
}

/**
 * Calls `callback` when `signal` aborts, and returns a function that stops listening. All callbacks on a signal
 * share one listener, because Node warns of many, and walks them all each time it adds one.
 */
export function onAbort(signal: AbortSignal, callback: () => void): () => void {
  const callbacks = callbacksBySignal.get(signal) ?? new Set()
  if (!callbacks.size) signal.addEventListener('abort', notify)
  callbacksBySignal.set(signal, callbacks.add(callback))
  return () => {
    callbacks.delete(callback)
    if (!callbacks.size) signal.removeEventListener('abort', notify)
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
