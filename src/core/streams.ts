// A Node stream can be read only once. A second attempt would send it empty, and succeed.
import { isObject, orAbsent } from './values.js'

/** What is used of one. It is known by its shape. */
export interface NodeStream {
  readableDidRead?: boolean
  readableEnded?: boolean
  destroyed?: boolean
  writable?: boolean
  _transform?: unknown
  listenerCount?(event: string): number
  // Those of a socket.
  pending?: boolean
  remoteAddress?: string
  server?: unknown
  bytesWritten?: number
}

/** Where the options of got, undici, S3 and axios hold what is sent. */
const BODY_FIELDS = ['body', 'Body', 'data']

/** The streams among `args` that an attempt could spend. */
export function unreadStreams(args: ArrayLike<unknown>): NodeStream[] {
  const candidates: NodeStream[] = []
  for (let index = 0; index < args.length; index++) {
    const argument = args[index]
    if (!isObject(argument)) continue
    candidates.push(argument)
    // No getter is called, since it may make a new stream each time.
    for (const name of BODY_FIELDS)
      candidates.push(orAbsent(() => Object.getOwnPropertyDescriptor(argument, name)?.value))
  }
  return candidates.filter(isUnreadBody)
}

/** What can be written to is a channel, such as a socket, unless it only passes on what is written, as gzip does. */
function isUnreadBody(stream?: NodeStream): unknown {
  return orAbsent(
    () =>
      stream?.readableDidRead === false &&
      !isSpent(stream) &&
      (!stream.writable || stream._transform || mayBeStdout(stream)),
  )
}

/** Node makes a child process's stdout an open socket with no peer's address, and listens for its 'close'. A Unix socket can look the same. */
function mayBeStdout(stream: NodeStream): unknown {
  const { pending, remoteAddress, server, bytesWritten } = stream
  // `isSpent` reads `bytesWritten` too, but by then a new connection may have reset it.
  return pending === false && !remoteAddress && !server && !bytesWritten && stream.listenerCount?.('close')
}

export function isSpent(stream: NodeStream): unknown {
  return orAbsent(() => {
    // A socket that has been written to was no stdout after all.
    if (stream.bytesWritten && !stream._transform) return false
    // One that has ended without data has nothing to lose. An iterator waits as a 'readable' listener, and takes what comes.
    return (
      stream.readableDidRead ||
      (!stream.readableEnded && (stream.destroyed || stream.listenerCount?.('readable')))
    )
  })
}
