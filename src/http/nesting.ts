// Stops a `fetch` that calls `retryFetch`, which calls that `fetch`, without end. A little nesting is fine: a wrapper
// may well use `retryFetch` to get a token.
import type { Fetch } from './options.js'

export const LOOP_MESSAGE =
  'retryFetch is calling itself through fetch; pass the original fetch as config.fetch'

const DEEPEST = 5

/** The depth of the call whose `fetch` is on the stack. */
let depthOnStack = 0
/** A wrapper that awaits something first is off the stack, but passes on our signal, which has the depth under this key. */
const DEPTH = /* @__PURE__ */ Symbol('depth')

type Marked = AbortSignal & { [DEPTH]?: number }

/** Wraps `fetch` so that a call made from inside it knows its depth. `initSignal` is that of this call. */
export function guardNesting(fetch: Fetch, initSignal: Marked | null | undefined): Fetch {
  const depth = 1 + (depthOnStack || initSignal?.[DEPTH] || 0)
  if (depth > DEEPEST) throw new TypeError(LOOP_MESSAGE)
  return (input, init) => {
    const outer = depthOnStack
    depthOnStack = depth
    const signal = init.signal as Marked
    signal[DEPTH] = depth
    try {
      return fetch(input, init)
    } finally {
      depthOnStack = outer
    }
  }
}
