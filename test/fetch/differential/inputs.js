// What the differential test sends. Every runtime loads this, so it imports nothing.

export const put = (body, more) => ({ method: 'PUT', body, ...more })
const bytes = () => new TextEncoder().encode('-hello')
export const half = { duplex: 'half' }
const webStream = () => new Blob(['hello']).stream()
const keyed = (key) => ({ method: 'POST', body: 'hello', headers: { 'Idempotency-Key': key } })

export function form(Kind) {
  const data = new Kind()
  data.append('name', 'hello')
  if (!data.pipe) data.append('file', new Blob(['world']), 'a.txt')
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
    'a Request with a long text': (url, { Request }) => [new Request(url, put('hello '.repeat(20_000)))],
    'a Request with an empty text': (url, { Request }) => [new Request(url, put(''))],
    'a Request with a Blob': (url, { Request }) => [
      new Request(url, put(new Blob(['hello'], { type: 'text/x' }))),
    ],
    'a Request with URLSearchParams': (url, { Request }) => [
      new Request(url, put(new URLSearchParams('a=1'))),
    ],
    'a Request that is a PUT of nothing': (url, { Request }) => [new Request(url, { method: 'PUT' })],
    'a Request with FormData': (url, { Request, FormData }) => [new Request(url, put(form(FormData)))],
    'a keyed Request': (url, { Request }) => [new Request(url, keyed('1'))],
    'a Request, redirected by 307': (url, { Request }) => [new Request(`${url}307`, put('hello')), {}],
    'a Request with an empty text, redirected by 307': (url, { Request }) => [
      new Request(`${url}307`, put('')),
      {},
    ],
    'a Request that does not follow redirects': (url, { Request }) => [
      new Request(`${url}307`, { redirect: 'manual' }),
    ],
    'a Request and other headers': (url, { Request }) => [
      new Request(url, { headers: { a: '1' } }),
      { headers: { b: '2' } },
    ],
    'a Request with a text, and other headers': (url, { Request }) => [
      new Request(url, put('hello')),
      { headers: { b: '2' } },
    ],
    'a Request with FormData, and other headers': (url, { Request, FormData }) => [
      new Request(url, put(form(FormData))),
      { headers: { b: '2' } },
    ],
    'a Request with URLSearchParams, and other headers': (url, { Request }) => [
      new Request(url, put(new URLSearchParams('a=1'))),
      { headers: { b: '2' } },
    ],
    'a Request with a Blob, and other headers': (url, { Request }) => [
      new Request(url, put(new Blob(['hello'], { type: 'text/x' }))),
      { headers: { b: '2' } },
    ],
    'a Request and another method': (url, { Request }) => [
      new Request(url, { method: 'POST', body: 'hello' }),
      { method: 'PUT' },
    ],
    'a Request and a text': (url, { Request }) => [new Request(url), put('hello')],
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
    'a Request that is a POST of bytes': (url, { Request }) => [
      new Request(url, { method: 'POST', body: bytes() }),
    ],
    'a Request that is a POST of FormData': (url, { Request, FormData }) => [
      new Request(url, { method: 'POST', body: form(FormData) }),
    ],
    'a Request that is a POST of a stream': (url, { Request }) => [
      new Request(url, { method: 'POST', body: webStream(), ...half }),
    ],
    'a Request that is a POST, redirected by 307': (url, { Request }) => [
      new Request(`${url}307`, { method: 'POST', body: 'hello' }),
      {},
    ],
    'a Request that is a POST, and a body that is null': (url, { Request }) => [
      new Request(url, { method: 'POST', body: 'hello' }),
      { body: null },
    ],
    'a keyed Request and headers without the key': (url, { Request }) => [
      new Request(url, keyed('1')),
      { headers: {} },
    ],
    'a web stream': (url) => [url, put(webStream(), half)],
    'a Request and a web stream': (url, { Request }) => [new Request(url), put(webStream(), half)],
    'a data URL': () => ['data:,hello'],
    'a relative URL': () => ['/api'],
    'a bad URL': () => ['http://['],
    'a bad header': (url) => [url, { headers: { 'a b': 'c' } }],
    'a GET with a body': (url) => [url, { body: 'hello' }],
    'an aborted signal': (url) => [url, { signal: AbortSignal.abort() }],
  },
}

/** More that get one attempt, for a runtime that has Node's streams. */
export function nodeStreamInputs(Readable, LegacyForm) {
  const nodeStream = () => Readable.from([Buffer.from('hel'), Buffer.from('lo')])
  return {
    'a Node stream': (url) => [url, put(nodeStream(), half)],
    'a Node stream without duplex': (url) => [url, put(nodeStream())],
    "the form-data package's stream": (url) => [url, put(form(LegacyForm))],
    'a Request and a stream': (url, { Request }) => [new Request(url), put(nodeStream(), half)],
  }
}

/** The inputs as a list of `{ name, make, attempts }`. */
export const rowsOf = (more) =>
  Object.entries({ ...inputs, 1: { ...inputs[1], ...more } }).flatMap(([attempts, rows]) =>
    Object.entries(rows).map(([name, make]) => ({ name, make, attempts: Number(attempts) })),
  )
