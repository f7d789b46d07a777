import { refuse } from '../core/refuse.js'

/** The most bytes of a failed response that are read ahead. */
export const READ_AHEAD = 4_000_000

/** Bytes that wait in one buffer. A stream's own queue will not do, since Node takes quadratic time over many small chunks. */
class Backlog {
  buffer = new Uint8Array(0)
  size = 0

  append(chunk: Uint8Array): void {
    if (chunk.length === 0) return
    const bytes = new Uint8Array(chunk)
    if (!bytes.length) refuse('a chunk of the body', 'bytes', chunk)
    const needed = this.size + bytes.length
    if (needed > this.buffer.length) {
      const larger = new Uint8Array(Math.max(needed, 2 * this.buffer.length))
      larger.set(this.buffer)
      this.buffer = larger
    }
    this.buffer.set(bytes, this.size)
    this.size = needed
  }

  takeAll(): Uint8Array<ArrayBuffer> {
    const bytes = this.buffer.slice(0, this.size)
    this.buffer = new Uint8Array(0)
    this.size = 0
    return bytes
  }
}

/**
 * A stream that reads ahead from `body`. It is made by hand, because a piped stream allows no BYOB reader, and workerd's
 * `tee` hides that a body was cut.
 */
export function buffered(body: ReadableStream<Uint8Array>): ReadableStream | undefined {
  const backlog = new Backlog()
  let reader: ReadableStreamDefaultReader<Uint8Array>
  let isReading = false
  let isWanted = false
  let hasEnded = false

  /** It closes only once the queue is empty. Before that, a BYOB read of more bytes than are left would fail. */
  function deliver(controller: ReadableByteStreamController): void {
    if (backlog.size) {
      isWanted = false
      controller.enqueue(backlog.takeAll())
    } else if (hasEnded && isWanted) {
      controller.close()
      controller.byobRequest?.respond(0)
    }
  }

  async function readOn(controller: ReadableByteStreamController): Promise<void> {
    isReading = true
    // `desiredSize` falls by each byte that is in the queue.
    while (!hasEnded && backlog.size - Number(controller.desiredSize) < READ_AHEAD) {
      const next = await reader.read()
      if (next.done) hasEnded = true
      else backlog.append(next.value)
      if (isWanted || hasEnded) deliver(controller)
    }
    isReading = false
  }

  function keepReading(controller: ReadableByteStreamController): void {
    if (!isReading) readOn(controller).catch((error) => controller.error(error))
  }

  const source: UnderlyingByteSource = {
    type: 'bytes',
    start(controller) {
      reader = body.getReader()
      keepReading(controller)
    },
    pull(controller) {
      isWanted = true
      deliver(controller)
      keepReading(controller)
    },
    cancel: (reason) => reader.cancel(reason),
  }
  try {
    // With this mark, `pull` is called whenever the queue is empty.
    return new ReadableStream(source, { highWaterMark: 1 })
  } catch {
    // A hook has locked the body, or the runtime cannot make a stream of bytes.
  }
}
