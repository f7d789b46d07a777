// The body of a response is a web stream, or under node-fetch a Node stream, or under React Native missing.

interface NodeStream {
  readableFlowing: boolean | null
  writableEnded: boolean
  read(size: number): unknown
}

/** The most bytes of a failed response that are read ahead. */
const READ_AHEAD = 4_000_000

/** What a new Response would lose, or may refuse. */
const PROPERTIES = ['url', 'redirected', 'type', 'headers', 'status', 'statusText', 'ok'] as const

/** Gives the response with all of its body in memory, and unread. */
export async function download(response: Response): Promise<Response> {
  return response.body ? withBody(response, await response.arrayBuffer()) : response
}

/** Gives the response with its body on the way into memory, which frees its connection and keeps it readable. */
export function readAhead(response: Response): Response {
  const { body } = response
  if (!body || response.bodyUsed || body.locked) return response
  if ('getReader' in body) {
    const buffer = new TransformStream({}, {}, new ByteLengthQueuingStrategy({ highWaterMark: READ_AHEAD }))
    return withBody(response, body.pipeThrough(buffer))
  }
  // Asked for more than it has, a Node stream gives nothing, and buffers that much.
  const stream: NodeStream = body
  if (!stream.writableEnded) stream.read(READ_AHEAD)
  return response
}

/** Frees the connection, unless a hook has begun to read the body. `controller` is that of the request. */
export function release(response: Response, controller: AbortController): void {
  const { body } = response
  if (!body) return
  if ('getReader' in body) body.cancel().catch(() => {})
  else if (!response.bodyUsed && !(body as NodeStream).readableFlowing) controller.abort()
}

/** Not by way of a clone: node-fetch's hold each other up, and aborting undici's can be an unhandled rejection. */
function withBody(response: Response, body: BodyInit): Response {
  const Kind = response instanceof Response ? Response : ((response as object).constructor as typeof Response)
  try {
    return disguise(new Kind(body, response), response)
  } catch {
    // A server can send a status that the constructor refuses, such as 999.
    return disguise(new Kind(body, { headers: response.headers }), response)
  }
}

function disguise(copy: Response, original: Response): Response {
  const { clone } = copy
  for (const name of PROPERTIES)
    Object.defineProperty(copy, name, { value: original[name], configurable: true })
  return Object.defineProperty(copy, 'clone', {
    value: () => disguise(clone.call(copy), original),
    configurable: true,
  })
}
