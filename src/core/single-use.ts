// What can be used only once, and when it counts as used. If we cannot tell, it has been: a retry that is lost shows as an
// error, and lost data does not show at all.

/** What is read of a Node stream. Each kind and age of stream lacks some of these. */
interface StreamState {
  readable?: boolean
  writable?: boolean
  destroyed?: boolean
  readableDidRead?: boolean
  readableEnded?: boolean
  readableFlowing?: boolean | null
  readableLength?: number
  writableLength: number
  bytesWritten?: number
  _transform?: unknown
  listenerCount(event: string): number
  // A socket's
  pending?: boolean
  remoteAddress?: string
  // An HTTP request's, and a response's
  complete?: boolean
  stream?: { endAfterHeaders?: boolean }
  headersSent?: boolean
}

/** Kinds are told with `in`, since a client that is a Proxy may make up any member that is read. */
export function isSingleUse(value: object): boolean {
  return (
    isNodeStream(value) ||
    // A web stream
    ('locked' in value && ('getReader' in value || 'getWriter' in value)) ||
    // An iterator. A list may have a `next` too, as a page of results does.
    ('next' in value && (Symbol.iterator in value || Symbol.asyncIterator in value) && !('length' in value))
  )
}

function isNodeStream(value: object): value is StreamState {
  return 'pipe' in value && 'on' in value
}

/** Notes the state of a single-use value that an attempt is given. Returns a function that says if it has been used since. */
export function noteState(
  stream: object,
  call: { timeouts: number },
  field?: string,
): (() => unknown) | undefined {
  // Always used: an iterator or a web stream, which shows no sign of use.
  if (!isNodeStream(stream)) return () => true

  const { readable, writable, bytesWritten } = stream
  const isTwoWay = readable && writable && !stream._transform
  // Never used: a stream that is over already, and a network socket.
  if (stream.destroyed || !(readable || writable) || stream.remoteAddress || (isTwoWay && stream.pending))
    return

  // Always used: an old kind of readable stream, such as form-data or minipass.
  if (readable && !('readableFlowing' in stream)) return () => true

  // An attempt that has timed out runs on, and may yet take what nobody was reading.
  const isIdle = readable && !flowOf(stream)
  const signs = (): string =>
    [
      isIdle && call.timeouts,
      isTwoWay
        ? [
            // Being destroyed ends it too, unless it is a socket that has been talked over, and may connect again.
            bytesWritten ? stream.readableEnded : stream.readable,
            stream.listenerCount('end'),
            // A pipe that has come apart leaves no listener, but leaves its source paused.
            stream.readableFlowing === false,
          ]
        : [
            stream.readableDidRead,
            flowOf(stream),
            // A response is destroyed when its client leaves, which is no use of it.
            stream.headersSent ?? stream.destroyed,
            // The sum counts a write that has not reached the disk yet.
            (stream.bytesWritten as number) + stream.writableLength,
            stream.listenerCount('unpipe'),
          ],
    ].join()

  // Any other is used once one of its signs has changed, unless it had nothing for the attempt.
  const noted = signs()
  const readers = stream.listenerCount('data')
  // A framework such as tRPC may finish reading a context's `req` meanwhile, and leave. A pipe would have paused it.
  const wasParsed = (): unknown =>
    field === 'req' && stream.readableFlowing && stream.listenerCount('data') < readers
  return () => signs() !== noted && !(readable && isKnownEmpty(stream)) && !wasParsed()
}

/** A stream that has readers is judged by their number, since they pause it whenever they are busy, as a logger's do. */
function flowOf(stream: StreamState): unknown {
  return stream.listenerCount('data') || stream.readableFlowing
}

function isKnownEmpty(stream: StreamState): unknown {
  // The last is how HTTP/2 says that a request has no body.
  const isAllHere = stream.readableEnded || stream.complete || stream.stream?.endAfterHeaders
  return isAllHere && stream.readableDidRead === false && !stream.readableLength
}
