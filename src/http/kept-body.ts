// The body of a Request that may be sent again. It is read once, and kept until the call ends.
import { now } from '../core/call.js'
import { refuse } from '../core/refuse.js'
import { isWebStream } from './kinds.js'

/** Small chunks are gathered up to this size, since each Blob has a cost of its own. */
const GATHERED_BYTES = 16_384
/** Timers get a turn this often. Otherwise a source that needs no I/O would keep a time limit from ever passing. */
const TURN_MS = 50

export interface KeptBody {
  /** It has no type of its own, so that the headers alone say what it is. */
  whole: Promise<BodyInit>
  /** Stops reading, and lets go of what was read. It does not cancel the stream, which could cut off a proxy's own client. */
  drop(): void
}

export function keepBody(request: Request): KeptBody {
  const { body } = request
  let parts: Blob[] | undefined = []

  /** The Request's own methods cannot be stopped, and hold the body several times over. */
  async function readInParts(stream: ReadableStream): Promise<BodyInit> {
    const reader = stream.getReader()
    const gathered = new Uint8Array(GATHERED_BYTES)
    let size = 0
    let turnAt = now() + TURN_MS
    for (let next = await reader.read(); parts && !next.done; next = await reader.read()) {
      const chunk = next.value
      if (chunk instanceof Uint8Array && size + chunk.length <= GATHERED_BYTES) {
        gathered.set(chunk, size)
        size += chunk.length
      } else {
        // A Blob would turn anything else into a text such as "[object Object]".
        if (typeof chunk !== 'string' && chunk.byteLength === undefined)
          refuse('a chunk of the body', 'bytes', chunk)
        parts.push(new Blob([gathered.subarray(0, size), chunk]))
        size = 0
      }
      if (now() > turnAt) {
        await new Promise((resolve) => setTimeout(resolve))
        turnAt = now() + TURN_MS
      }
    }
    reader.releaseLock()
    // Every attempt has been cut short by now. Still, a part of the body must never pass for the whole.
    if (!parts) throw new Error('the call has ended')
    const blob = new Blob([...parts.splice(0), gathered.subarray(0, size)])
    // Node 20 and 22 cannot send an ArrayBuffer a second time to follow a 307. But Deno sends an empty Blob without its length.
    return blob.size ? blob : new ArrayBuffer(0)
  }

  // node-fetch has a Node stream, and its version 2 takes no Blob but its own.
  const reading = isWebStream(body) && globalThis.Blob ? readInParts(body) : request.arrayBuffer()
  return {
    whole: reading.catch((cause: unknown) => {
      throw Object.assign(new TypeError('the request body could not be read', { cause }), {
        retryable: false,
      })
    }),
    drop() {
      parts = undefined
    },
  }
}
