// Stops a `fetch` that calls `retryFetch`, which calls that `fetch`, without end. Other nesting is fine: a wrapper may
// well use `retryFetch` to get a token, or to follow a redirect.
import type { Fetch } from './options.js'
import type { PreparedRequest } from './request.js'

export const LOOP_MESSAGE =
  'retryFetch is calling itself through fetch; pass the original fetch as config.fetch'

/** A wrapper may follow as many redirects as `fetch` does, 20, and all may lead to one URL. Deeper than that is a loop. */
const DEEPEST = 21

/** The depth of the call whose `fetch` is on the stack. */
let depthOnStack = 0
/**
 * A wrapper that awaits something first is no longer on the stack, but it still passes on our signal. So each signal
 * carries the URL and the depth of its call, under this key.
 */
const CALL = /* @__PURE__ */ Symbol('call')

type Marked = AbortSignal & { [CALL]?: { url: string; depth: number } }

/** Wraps the `given` fetch, or else the global one, so that a call made from inside it knows its depth. */
export function guardNesting(
  given: Fetch | undefined,
  { url, signals: [initSignal] }: PreparedRequest,
): Fetch {
  const fetch = given ?? globalThis.fetch
  const outerCall = (initSignal as Marked | undefined)?.[CALL]
  // After an await, the wrapper may be making a real second request. A new URL, or a `fetch` of its own, shows that.
  const depthByRepeat = !given && outerCall?.url === url ? outerCall.depth : 0
  const depth = 1 + (depthOnStack || depthByRepeat)
  if (depth > DEEPEST) throw new TypeError(LOOP_MESSAGE)
  return (input, init) => {
    const outer = depthOnStack
    depthOnStack = depth
    const signal = init.signal as Marked
    signal[CALL] = { url, depth }
    try {
      return fetch(input, init)
    } finally {
      depthOnStack = outer
    }
  }
}
