// The side of the differential test that runs in Node: the server, and the verdict.
import assert from 'node:assert/strict'
import { text } from 'node:stream/consumers'

/** A handler that notes each request. `control?busy=n` takes the notes, and has the next n answered with a 503. */
export function noteRequests() {
  const notes = []
  let busy = 0
  return async (request, response) => {
    const { method, url, headers } = request
    const [, count] = /control\?busy=(\d)$/.exec(url) ?? []
    if (count) {
      busy = Number(count)
      return response.end(JSON.stringify(notes.splice(0)))
    }
    const body = await text(request)
    const boundary = /^--(.+)\r\n/.exec(body)?.[1]
    const seen = JSON.stringify({ method, url, headers, body })
    notes.push(JSON.parse(boundary ? seen.replaceAll(boundary, 'BOUNDARY') : seen))
    if (busy-- > 0) return response.writeHead(503).end()
    if (/\/30\d$/.test(url)) return response.writeHead(Number(url.slice(-3)), { Location: 'moved' }).end()
    response.end('done')
  }
}

/** Judges what `observe` gave for an input that gets this many `attempts`. */
export function assertAlike({ bare, well, busy }, attempts) {
  assert.deepEqual(well, bare)
  if (attempts === 1) return assert.deepEqual(busy.seen, bare.seen.slice(0, 1))
  assert.deepEqual(busy, { ending: bare.ending, seen: [bare.seen[0], bare.seen[0], ...bare.seen] })
}
