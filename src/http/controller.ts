// `retryFetch` ends its requests by aborting them, so it needs a controller even in Jest 26's sandbox, which has none.

type Listener = (event: { type: 'abort'; target: unknown }) => void

/** As much of a signal as this library and node-fetch use. node-fetch 2 knows one by the name of its class, and 3 by its tag. */
class AbortSignal {
  aborted = false
  reason: unknown
  readonly listeners = new Set<Listener>()

  constructor() {
    Object.defineProperty(this, Symbol.toStringTag, { value: 'AbortSignal' })
  }

  addEventListener(_type: 'abort', listener: Listener): void {
    this.listeners.add(listener)
  }

  removeEventListener(_type: 'abort', listener: Listener): void {
    this.listeners.delete(listener)
  }
}

/** The runtime's own controller if it has one, or else a stand-in. */
export function newController(): AbortController {
  if (typeof AbortController === 'function') return new AbortController()
  const signal = new AbortSignal()
  function abort(reason: unknown): void {
    if (signal.aborted) return
    Object.assign(signal, { aborted: true, reason })
    for (const listener of signal.listeners) listener({ type: 'abort', target: signal })
  }
  return { signal, abort } as unknown as AbortController
}
