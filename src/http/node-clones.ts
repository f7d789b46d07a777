// node-fetch clones a response by piping its body into two new streams. It then reports an abort or a cut body on one
// that has no listener, which ends the process, and never tells the other.
import { isNodeStream } from './kinds.js'

const cloned = /* @__PURE__ */ new WeakSet<Response>()

export function isCloned(response: Response): boolean {
  return cloned.has(response)
}

/** Makes an error fail all three streams, if this response has a Node stream and is ever cloned. */
export function guardClones(response: Response): void {
  const { clone } = response
  if (!clone || !isNodeStream(response.body)) return

  function guardedClone(): Response {
    const source: unknown = response.body
    const copy = clone.call(response)
    const streams = [source, response.body, copy.body].filter(isNodeStream)
    const failAll = (error: unknown): void => {
      // With this code Node ends a stream whose reader has left early, which is no harm to the others.
      if (Object(error).code !== 'ABORT_ERR') for (const stream of streams) stream.destroy(error)
    }
    // An error on the copy alone is its reader's doing.
    for (const stream of streams.filter((each: unknown) => each !== copy.body)) {
      stream.on('error', failAll)
      if (stream.errored) failAll(stream.errored)
    }
    cloned.add(response)
    return copy
  }
  Reflect.defineProperty(response, 'clone', { value: guardedClone, configurable: true, writable: true })
}
