// Each input, sent by a bare fetch and by retryFetch over it, must reach the server alike on every attempt, and end alike.
import assert from 'node:assert/strict'
import { Readable } from 'node:stream'
import { text } from 'node:stream/consumers'
import { describe, test } from 'node:test'
import LegacyForm from 'form-data'
import * as nodeFetch from 'node-fetch'
import undici from 'undici'
import { retryFetch } from '../src/fetch.ts'
import { serve } from './support/real.js'

const libraries = {
  'the global fetch': { fetch, Request, Headers, FormData },
  undici,
  'node-fetch': { ...nodeFetch, fetch: nodeFetch.default },
}

const put = (body, more) => ({ method: 'PUT', body, ...more })
const bytes = () => new TextEncoder().encode('-hello')
const nodeStream = () => Readable.from([Buffer.from('hel'), Buffer.from('lo')])
const half = { duplex: 'half' }
const keyed = (key) => ({ method: 'POST', body: 'hello', headers: { 'Idempotency-Key': key } })

function form(Kind) {
  const data = new Kind()
  data.append('name', 'hello')
  if (Kind !== LegacyForm) data.append('file', new Blob(['world']), 'a.txt')
  return data
}

class Deletion {
  get method() {
    return 'DELETE'
  }
  get headers() {
    return { page: '1' }
  }
}

/** By how many attempts they get while the server is busy. Each gives `[input, init]`. */
const inputs = {
  3: {
    'a string': (url) => [`${url}a?b=c d#e`],
    'a URL': (url) => [new URL('a', url)],
    'an object with toString': (url) => [{ toString: () => url }],
    'a HEAD in lower case': (url) => [url, { method: 'head' }],
    'members that are undefined or null': (url) => [
      url,
      { method: undefined, headers: undefined, body: null, signal: null },
    ],
    'headers as a record': (url) => [url, { headers: { Page: 1, empty: '' } }],
    'headers as pairs': (url) => [
      url,
      {
        headers: [
          ['page', '1'],
          ['Page', '2'],
        ],
      },
    ],
    'headers as Headers': (url, { Headers }) => [url, { headers: new Headers({ page: '1' }) }],
    'class getters': (url) => [url, new Deletion()],
    'inherited members': (url) => [url, Object.create(put('hello'))],
    'a Request as init': (url, { Request }) => [
      url,
      new Request(url, { method: 'DELETE', headers: { page: '1' } }),
    ],
    'a referrer': (url) => [url, { referrer: `${url}from` }],
    'a keyed POST': (url) => [url, keyed('1')],
    'a text': (url) => [url, put('hello')],
    'an empty text': (url) => [url, put('')],
    'a number': (url) => [url, put(5)],
    'a part of a buffer': (url) => [url, put(bytes().subarray(1))],
    'an ArrayBuffer': (url) => [url, put(bytes().buffer)],
    'a Blob': (url) => [url, put(new Blob(['hello'], { type: 'text/x' }))],
    URLSearchParams: (url) => [url, put(new URLSearchParams('a=1&a=2 3'))],
    FormData: (url, { FormData }) => [url, put(form(FormData))],
    'a text, redirected by 307': (url) => [`${url}307`, put('hello')],
    'a text, redirected by 303': (url) => [`${url}303`, put('hello')],
    'a Request': (url, { Request }) => [new Request(url, { headers: { page: '1' } })],
    'a Request with a text': (url, { Request }) => [new Request(url, put('hello'))],
    'a Request with bytes of no type': (url, { Request }) => [new Request(url, put(bytes()))],
    'a Request with FormData': (url, { Request, FormData }) => [new Request(url, put(form(FormData)))],
    'a keyed Request': (url, { Request }) => [new Request(url, keyed('1'))],
    'a Request, redirected by 307': (url, { Request }) => [new Request(`${url}307`, put('hello')), {}],
    'a Request that does not follow redirects': (url, { Request }) => [
      new Request(`${url}307`, { redirect: 'manual' }),
    ],
    'a Request and other headers': (url, { Request }) => [
      new Request(url, { headers: { a: '1' } }),
      { headers: { b: '2' } },
    ],
    'a Request and a Blob': (url, { Request }) => [
      new Request(url, put('old')),
      { body: new Blob(['hello']) },
    ],
    'a Request and FormData': (url, { Request, FormData }) => [new Request(url), put(form(FormData))],
  },
  1: {
    'a POST': (url) => [url, { method: 'POST', body: 'hello' }],
    'a POST whose key is undefined': (url) => [url, keyed(undefined)],
    'a POST whose key is empty': (url) => [url, keyed('')],
    'a Request that is a POST': (url, { Request }) => [new Request(url, { method: 'POST', body: 'hello' })],
    'a keyed Request and headers without the key': (url, { Request }) => [
      new Request(url, keyed('1')),
      { headers: {} },
    ],
    'a Node stream': (url) => [url, put(nodeStream(), half)],
    'a Node stream without duplex': (url) => [url, put(nodeStream())],
    'a web stream': (url) => [url, put(new Blob(['hello']).stream(), half)],
    "the form-data package's stream": (url) => [url, put(form(LegacyForm))],
    'a Request and a stream': (url, { Request }) => [new Request(url), put(nodeStream(), half)],
    'a data URL': () => ['data:,hello'],
    'a relative URL': () => ['/api'],
    'a bad URL': () => ['http://['],
    'a bad header': (url) => [url, { headers: { 'a b': 'c' } }],
    'a GET with a body': (url) => [url, { body: 'hello' }],
    'an aborted signal': (url) => [url, { signal: AbortSignal.abort() }],
  },
}

/** Notes each request. It answers the next `server.busy` of them with a 503. */
async function serveAndNote(t) {
  const server = { busy: 0, seen: [] }
  const { url } = await serve(t, async (request, response) => {
    const { method, url, headers } = request
    const boundary = headers['content-type']?.split('boundary=')[1]
    const seen = JSON.stringify({ method, url, headers, body: await text(request) })
    server.seen.push(JSON.parse(boundary ? seen.replaceAll(boundary, 'BOUNDARY') : seen))
    if (server.busy-- > 0) return response.writeHead(503).end()
    if (/^\/30\d$/.test(url)) return response.writeHead(Number(url.slice(1)), { Location: '/moved' }).end()
    response.end('done')
  })
  return Object.assign(server, { url })
}

const ending = (promise) =>
  promise.then(
    async (response) => [response.status, response.url, response.redirected, await response.text()],
    (error) => error.name,
  )

/** Sends `make()` bare, then through retryFetch to a server that is well, and then to one that is busy twice. */
async function compare(t, fetch, make, attempts) {
  const server = await serveAndNote(t)
  const retrying = () =>
    retryFetch(...[...make(server.url), undefined].slice(0, 2), { fetch: fetch(server.url), interval: 0 })
  const expected = await ending(fetch(server.url)(...make(server.url)))
  const requests = server.seen.splice(0)

  assert.deepEqual([await ending(retrying()), server.seen.splice(0)], [expected, requests])
  server.busy = 2
  const outcome = await ending(retrying())
  if (attempts === 1) return assert.deepEqual(server.seen, requests.slice(0, 1))
  assert.deepEqual([outcome, server.seen], [expected, [requests[0], requests[0], ...requests]])
}

for (const [name, library] of Object.entries(libraries)) {
  describe(name, () => {
    for (const [attempts, rows] of Object.entries(inputs)) {
      for (const [row, make] of Object.entries(rows)) {
        test(row, (t) =>
          compare(
            t,
            () => library.fetch,
            (url) => make(url, library),
            Number(attempts),
          ),
        )
      }
    }

    test('a relative URL, under a fetch that supplies the base', async (t) => {
      const withBase = (base) => (path, init) => library.fetch(new URL(path, base), init)
      for (const path of ['/api', 'api/a b', '']) await compare(t, withBase, () => [path, put('hello')], 3)
    })

    test('a Request, under a fetch that rebuilds it from its body, as Next.js does', async (t) => {
      const rebuilding = () => (input, init) => {
        const { url, method, headers, body } = input
        return library.fetch(new library.Request(url, { method, headers, body, ...half }), init)
      }
      await compare(t, rebuilding, (url) => [new library.Request(url, put('hello'))], 3)
    })
  })
}

test("node-fetch's Request around the form-data package's stream", (t) =>
  compare(
    t,
    () => nodeFetch.default,
    (url) => [new nodeFetch.Request(url, put(form(LegacyForm)))],
    1,
  ))
