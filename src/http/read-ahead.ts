import { refuse } from '../core/errors.js'
import { isObject } from '../core/values.js'

/** The most bytes of a failed response that are read ahead. */
export const READ_AHEAD = 4_000_000

/**
 * Reads a body until `READ_AHEAD` bytes are waiting. They wait in one buffer, and not in a stream's queue, where Node takes
 * quadratic time over many small chunks.
 */
class Backlog {
  readonly reader: ReadableStreamDefaultReader<Uint8Array>
  readonly onError: (error: unknown) => void
  buffer = new Uint8Array(0)
  size = 0
  hasEnded = false
  /** The read that is under way, or has failed. */
  reading: Promise<void> | undefined

  constructor(body: ReadableStream<Uint8Array>, onError: (error: unknown) => void) {
    this.reader = body.getReader()
    this.onError = onError
    this.readOn()
  }

  /** Gives all the bytes that are waiting, once there is one. At the end of the body it gives none. */
  async take(): Promise<Uint8Array<ArrayBuffer>> {
    while (!this.size && !this.hasEnded) await this.reading
    const bytes = this.buffer.slice(0, this.size)
    this.size = 0
    this.readOn()
    return bytes
  }

  readOn(): void {
    if (this.reading || this.hasEnded || this.size >= READ_AHEAD) return
    this.reading = this.reader.read().then((next) => {
      if (next.done) this.hasEnded = true
      else this.append(next.value)
      this.reading = undefined
      this.readOn()
    })
    this.reading.catch(this.onError)
  }

  append(chunk: Uint8Array): void {
    if (!isObject(chunk)) refuse('a chunk of the body', 'bytes', chunk)
    const bytes = new Uint8Array(chunk)
    const needed = this.size + bytes.length
    if (needed > this.buffer.length) {
      const larger = new Uint8Array(Math.max(needed, Math.min(2 * needed, READ_AHEAD)))
      larger.set(this.buffer)
      this.buffer = larger
    }
    this.buffer.set(bytes, this.size)
    this.size = needed
  }
}

/**
 * A stream that reads ahead from `body`. It is made by hand, because a piped stream allows no BYOB reader, and workerd's
 * `tee` hides that a body was cut.
 */
export function buffered(body: ReadableStream<Uint8Array>): ReadableStream | undefined {
  let backlog: Backlog
  const source: UnderlyingByteSource = {
    type: 'bytes',
    start(controller) {
      backlog = new Backlog(body, (error) => controller.error(error))
    },
    async pull(controller) {
      const bytes = await backlog.take()
      if (bytes.length) return controller.enqueue(bytes)
      controller.close()
      controller.byobRequest?.respond(0)
    },
    cancel: (reason) => backlog.reader.cancel(reason),
  }
  try {
    return new ReadableStream(source)
  } catch {
    // A hook has locked the body, or the runtime cannot make a stream of bytes.
  }
}
