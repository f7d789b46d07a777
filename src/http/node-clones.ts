// node-fetch clones a response by piping its body, the source, into two new streams: one for the original and one for the
// copy. It reports an abort or a cut body only on the original's. That has no listener, so the process ends.
import { isNodeStream, type NodeStream } from './kinds.js'

const cloned = /* @__PURE__ */ new WeakSet<Response>()

export function isCloned(response: Response): boolean {
  return cloned.has(response)
}

/** Makes a failure of the body reach every reader, if this response has a Node stream and is ever cloned. */
export function guardClones(response: Response): void {
  const { clone } = response
  if (!clone || !isNodeStream(response.body)) return

  function guardedClone(): Response {
    const source: unknown = response.body
    const copy = clone.call(response)
    const original: unknown = response.body
    // A mock's clone may share its stream, or have none.
    if (isNodeStream(source) && isNodeStream(original) && isNodeStream(copy.body) && original !== copy.body)
      shareFailures(source, original, copy.body)
    cloned.add(response)
    return copy
  }
  Reflect.defineProperty(response, 'clone', { value: guardedClone, configurable: true, writable: true })
}

/** An error on the copy alone is its reader's doing, and is not shared. */
function shareFailures(source: NodeStream, original: NodeStream, copy: NodeStream): void {
  function failAll(error: unknown): void {
    for (const stream of [source, original, copy]) stream.destroy(error)
  }

  function leaveToCopy(reason: unknown): void {
    // node-fetch 2 reports a later cut only by destroying the original again, which would emit nothing.
    original.destroy = (error) => {
      if (error && !hasReaderLeft(error)) copy.destroy(error)
    }
    // Once the copy has gone too, nobody needs the connection.
    if (copy.destroyed) source.destroy(reason)
    else copy.on('close', () => source.destroy(reason))
  }

  onFailure(source, failAll)
  onFailure(original, (error) => (hasReaderLeft(error) ? leaveToCopy(error) : failAll(error)))
}

function onFailure(stream: NodeStream, listener: (error: unknown) => void): void {
  stream.on('error', listener)
  if (stream.errored) listener(stream.errored)
}

/** Whether Node has ended a stream because its reader broke out of a loop, or because what it was piped to closed. */
function hasReaderLeft(error: unknown): boolean {
  // node-fetch gives a cut body the second code too. Only Node's own errors show their code in their text.
  return Object(error).code === 'ABORT_ERR' || String(error).startsWith('Error [ERR_STREAM_PREMATURE_CLOSE]')
}
