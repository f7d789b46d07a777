import { readFile } from 'node:fs/promises'
import { join } from 'node:path'
import { text } from 'node:stream/consumers'
import { answer, endless, freePort, reset, serve, silence } from '../support/real.js'

const steps = {
  reset,
  hang: silence,
  endless: endless(503),
  busy: answer(503, 'busy'),
  later: answer(503, 'later', { 'Retry-After': '3600' }),
  echo: async (request, response) => response.end(await text(request)),
}

/** Serves an empty page, the scripts in `folder`, and `/steps/<id>/<step>/…`, which takes one step for each request. */
export async function serveApp(t, folder) {
  const visits = {}
  const { url } = await serve(t, async (request, response) => {
    const { pathname } = new URL(request.url, 'http://localhost')
    const [, first, id, ...names] = pathname.split('/')
    if (first === 'steps') {
      visits[id] = (visits[id] ?? 0) + 1
      return steps[names[visits[id] - 1]](request, response)
    }
    if (first === 'closed-port') return response.end(`http://127.0.0.1:${await freePort()}/`)
    if (!pathname.endsWith('.js'))
      return response.setHeader('Content-Type', 'text/html').end('<!doctype html>')
    response.setHeader('Content-Type', 'text/javascript').end(await readFile(join(folder, pathname)))
  })
  return new URL(url).origin
}
