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
    const streams = [source, response.body, copy.body].filter(isNodeStream)
    // An error on the copy alone is its reader's doing.
    for (const stream of streams.filter((each: unknown) => each !== copy.body)) {
      const others = streams.filter((each) => each !== stream)
      shareFailure(stream, others, stream === source)
    }
    cloned.add(response)
    return copy
  }
  Reflect.defineProperty(response, 'clone', { value: guardedClone, configurable: true, writable: true })
}

/** Fails `others` when `stream` fails, unless that is only because its reader has left. The source has no reader. */
function shareFailure(stream: NodeStream, others: NodeStream[], isSource: boolean): void {
  function onError(error: unknown): void {
    if (isSource || !hasReaderLeft(error)) {
      for (const each of [stream, ...others]) each.destroy(error)
    } else {
      // node-fetch 2 reports a later cut only by destroying this stream again, which would emit nothing.
      stream.destroy = (later) => {
        if (later && !hasReaderLeft(later)) for (const each of others) each.destroy(later)
      }
    }
  }
  stream.on('error', onError)
  if (stream.errored) onError(stream.errored)
}

/** Whether Node has ended a stream because its reader broke out of a loop, or because what it was piped to closed. */
function hasReaderLeft(error: unknown): boolean {
  // node-fetch gives a cut body the second code too. Only Node's own errors show their code in their text.
  return Object(error).code === 'ABORT_ERR' || String(error).startsWith('Error [ERR_STREAM_PREMATURE_CLOSE]')
}
