// Each input, sent by a bare fetch and by retryFetch over it, must reach the server alike on every attempt, and end alike.
// test/runtimes sends the same inputs from the other runtimes.
import { Readable } from 'node:stream'
import { describe, test } from 'node:test'
import LegacyForm from 'form-data'
import * as nodeFetch from 'node-fetch'
import nodeFetch2 from 'node-fetch2'
import undici from 'undici'
import { retryFetch } from '../../src/fetch.ts'
import { serve } from '../support/real.js'
import { form, half, nodeStreamInputs, put, rowsOf } from './differential/inputs.js'
import { assertAlike, noteRequests } from './differential/judge.js'
import { observe } from './differential/observe.js'

const libraries = {
  'the global fetch': { fetch, Request, Headers, FormData },
  undici,
  'node-fetch': { ...nodeFetch, fetch: nodeFetch.default },
  'node-fetch 2': { ...nodeFetch2, fetch: nodeFetch2, FormData },
}

async function compare(t, fetchFor, make, attempts) {
  const { url } = await serve(t, noteRequests())
  assertAlike(await observe(retryFetch, url, fetchFor(url), () => make(url)), attempts)
}

for (const [name, library] of Object.entries(libraries)) {
  describe(name, () => {
    // node-fetch 2 cannot send Node's Blob.
    const canSend = ({ name }) => library.fetch !== nodeFetch2 || !name.includes('Blob')
    for (const { name, make, attempts } of rowsOf(nodeStreamInputs(Readable, LegacyForm)).filter(canSend)) {
      test(name, (t) =>
        compare(
          t,
          () => library.fetch,
          (url) => make(url, library),
          attempts,
        ),
      )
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
