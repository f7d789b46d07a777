import { readFile } from 'node:fs/promises'
import { join } from 'node:path'
import { text } from 'node:stream/consumers'
import { noteRequests } from '../fetch/differential/judge.js'
import {
  answer,
  closed,
  cut,
  endless,
  freePort,
  reset,
  selfSigned,
  serve,
  serveOn,
  silence,
} from '../support/real.js'
import { serveFaults } from '../transient/faults/servers.js'

const steps = {
  reset,
  cut,
  empty: answer(204),
  redirect: (request, response) => answer(307, '', { Location: request.url })(request, response),
  hang: silence,
  stall: (_request, response) => response.writeHead(200, { 'Content-Type': 'application/json' }).write('{'),
  endless: endless(503),
  busy: answer(503, 'busy'),
  later: answer(503, 'later', { 'Retry-After': '3600' }),
  echo: async (request, response) => response.end(await text(request)),
}

/**
 * Serves an empty page, the scripts in `folder`, and `/steps/<id>/<step>/…`, which takes one step for each request.
 * `/closed/<id>` waits until those requests have been closed, and gives their number.
 * `/self-signed` and `/closed-port` each give a URL that cannot be fetched, and `/fault-list` lists more.
 * `/noted/` serves the differential test.
 */
export async function serveApp(t, folder) {
  const visits = {}
  const faults = await serveFaults(t)
  const note = noteRequests()
  const untrusted = await serveOn(t, await selfSigned(), [answer(200)])
  const { url } = await serve(t, async (request, response) => {
    const { pathname } = new URL(request.url, 'http://localhost')
    const [, first, id, ...names] = pathname.split('/')
    if (first === 'steps') {
      visits[id] ??= []
      return steps[names[visits[id].push(request) - 1]](request, response)
    }
    if (first === 'closed') return response.end(`${(await Promise.all(visits[id].map(closed))).length}`)
    if (first === 'noted') return note(request, response)
    if (first === 'fault-list') return response.end(JSON.stringify(faults))
    if (first === 'self-signed') return response.end(untrusted.url)
    if (first === 'closed-port') return response.end(`http://127.0.0.1:${await freePort()}/`)
    if (!pathname.endsWith('.js'))
      return response.setHeader('Content-Type', 'text/html').end('<!doctype html>')
    response.setHeader('Content-Type', 'text/javascript').end(await readFile(join(folder, pathname)))
  })
  return new URL(url).origin
}
