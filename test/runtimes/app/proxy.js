// A handler that serves an upstream's response on, under Bun.serve, Deno.serve and workerd.
import { retryFetch } from 'steady-retry/fetch'

const ways = {
  bare: (request, init) => fetch(request, init),
  plain: (request, init) => retryFetch(request, init),
  readBody: (request, init) => retryFetch(request, init, { readBody: true }),
  maxTime: (request, init) => retryFetch(request, init, { maxTime: 500, interval: 0 }),
}

const replies = {
  response: (response) => response,
  clone: (response) => response.clone(),
  headers: ({ headers }) =>
    Response.json(['content-encoding', 'content-length'].map((name) => headers.get(name))),
  changed(response) {
    // Only Bun allows it.
    if (globalThis.Bun) response.headers.set('changed', 'yes')
    return response
  },
}

async function handle(request) {
  const { upstream, way, reply, init } = JSON.parse(request.headers.get('plan'))
  if (way === 'impatient') {
    const call = retryFetch(new Request(upstream, request), null, { maxTime: 200 })
    return call.catch(({ code }) => new Response(code, { status: 504 }))
  }
  return replies[reply](await ways[way](new Request(upstream, request), init))
}

const address = { hostname: '127.0.0.1', port: 0 }
if (globalThis.Bun) console.log(`${Bun.serve({ ...address, fetch: handle }).port}`)
if (globalThis.Deno) Deno.serve({ ...address, onListen: ({ port }) => console.log(`${port}`) }, handle)

export const worker = { fetch: handle }
