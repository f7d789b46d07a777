// When bodies are read into memory, and what becomes of their connections.
import assert from 'node:assert/strict'
import { Agent } from 'node:http'
import { Readable } from 'node:stream'
import { text } from 'node:stream/consumers'
import { describe, test } from 'node:test'
import nodeFetch, { Request as NodeRequest } from 'node-fetch'
import undici from 'undici'
import { retryFetch } from '../../src/fetch.ts'
import { answer, closed, cut, endless, serve, silence, stall } from '../support/real.js'

const quick = { interval: 0 }
const page = 'x'.repeat(300_000)
const ok = answer(200, 'ok')

/** Each `fetch`, and an `init` that allows it a single connection. */
const clients = {
  'the global fetch': [fetch, () => ({ dispatcher: new undici.Agent({ connections: 1 }) })],
  undici: [undici.fetch, () => ({ dispatcher: new undici.Agent({ connections: 1 }) })],
  'node-fetch': [nodeFetch, () => ({ agent: new Agent({ maxSockets: 1 }) })],
}

for (const [name, [fetch, oneConnection]] of Object.entries(clients)) {
  const reading = { ...quick, fetch, readBody: true }

  describe(name, () => {
    test('a large failed response does not hold the only connection, with or without maxTime', async (t) => {
      for (const maxTime of [undefined, 60_000]) {
        const { url } = await serve(t, answer(503, page), answer(503, ''), ok)
        assert.equal(
          await (await retryFetch(url, oneConnection(), { ...quick, fetch, maxTime })).text(),
          'ok',
        )
      }
    })

    test('a large failed response is whole if maxTime makes it the last', async (t) => {
      const { url, requests } = await serve(t, answer(503, page), silence)
      const response = await retryFetch(url, oneConnection(), { ...quick, fetch, maxTime: 1500 })
      assert.deepEqual([await response.text(), requests.length], [page, 2])
    })

    test('a kept response that is endless, cut, or read by a hook does not harm later attempts', async (t) => {
      const { url, requests } = await serve(t, endless(200), cut, answer(200, 'read'), answer(201))
      const onRetry = ({ currentRetry, error }) => currentRetry === 2 && error.result.text()
      const config = {
        interval: 20,
        retriesMax: 4,
        fetch,
        maxTime: 60_000,
        onRetry,
        until: ({ status }) => status === 201,
      }
      assert.equal((await retryFetch(url, null, config)).status, 201)
      await closed(requests[0])
    })

    test('readBody retries a body that is cut or stalls', async (t) => {
      const { url, requests } = await serve(t, cut, stall, answer(200, page))
      const response = await retryFetch(url, null, { ...reading, attemptTimeout: 1500 })
      assert.deepEqual([await response.text(), requests.length], [page, 3])
      await closed(requests[1])
    })

    test('readBody does not retry the body of a POST, or go past maxTime', async (t) => {
      const { url, requests } = await serve(t, cut, stall)
      await assert.rejects(retryFetch(url, { method: 'POST' }, reading))
      assert.equal(requests.length, 1)
      await assert.rejects(retryFetch(url, null, { ...reading, maxTime: 1000 }), { code: 'ERR_MAX_TIME' })
      await closed(requests[1])
    })

    test('readBody gives the response as it came, unread, and safe from a later abort', async (t) => {
      let status
      const headers = { 'Set-Cookie': ['a=1', 'b=2'], Date: 'now' }
      const { url } = await serve(t, (request, response) =>
        (request.url === '/' ? answer(302, '', { Location: '/moved' }) : answer(status, page, headers))(
          request,
          response,
        ),
      )
      const summary = async (response) => [
        ...['url', 'status', 'statusText', 'ok', 'redirected', 'type', 'bodyUsed'].map(
          (name) => response[name],
        ),
        [...response.headers],
        await response.text(),
      ]
      for (status of [404, 999]) {
        const controller = new AbortController()
        const response = await retryFetch(url, { signal: controller.signal }, reading)
        controller.abort()
        const expected = await summary(await fetch(url))
        assert.deepEqual(await Promise.all([response.clone(), response].map(summary)), [expected, expected])
      }
      assert.equal(await (await retryFetch(url, { method: 'HEAD' }, reading)).text(), '')
    })

    test('a response that was kept for maxTime can still be aborted', async (t) => {
      const { url, requests } = await serve(t, endless(503), silence)
      const controller = new AbortController()
      const response = await retryFetch(
        url,
        { signal: controller.signal },
        { ...quick, fetch, maxTime: 1000 },
      )
      const body = response.text()
      controller.abort()
      await assert.rejects(body, { name: 'AbortError' })
      assert.equal(response.url, url)
      await closed(requests[0])
    })

    test('when maxTime cuts a download short, the failed response before it is whole', async (t) => {
      const { url } = await serve(t, answer(503, page), stall)
      assert.equal(await (await retryFetch(url, null, { ...reading, maxTime: 1500 })).text(), page)
    })

    test('any limit stops the request until `until` has answered', async (t) => {
      const until = async (response) => (await response.clone().json()).done
      const { url, requests } = await serve(t, stall, answer(200, '{"done":true}'), stall)
      const config = { ...quick, fetch, until }
      assert.equal((await retryFetch(url, oneConnection(), { ...config, attemptTimeout: 1000 })).status, 200)
      await assert.rejects(retryFetch(url, null, { ...config, maxTime: 500 }), { code: 'ERR_MAX_TIME' })
      const controller = new AbortController()
      const aborting = (response) =>
        until(
          response,
          setImmediate(() => controller.abort('stop')),
        )
      await assert.rejects(
        retryFetch(url, { signal: controller.signal }, { ...config, until: aborting }),
        /stop/,
      )
      await Promise.all(requests.toSpliced(1, 1).map(closed))
    })

    test('when maxTime passes while until reads, the 503 before is whole', async (t) => {
      const { url, requests } = await serve(t, answer(503, page), stall)
      const response = await retryFetch(url, null, {
        ...quick,
        fetch,
        maxTime: 1000,
        until: (each) => each.text(),
      })
      assert.deepEqual([response.status, await response.text()], [503, page])
      await closed(requests[1])
    })

    test('a hook gets all of a body that it has begun to read, or has cloned, while that arrives', async (t) => {
      const readers = [(response) => response.clone().text(), ({ body }) => text(body)]
      for (const [read, maxTime] of readers.flatMap((read) => [[read], [read, 60_000]])) {
        let finish
        const arriving = (_request, response) => {
          response.writeHead(503).write('start')
          finish = () => response.end(page)
        }
        const { url } = await serve(t, arriving, ok)
        const reads = []
        await retryFetch(url, null, {
          ...quick,
          fetch,
          maxTime,
          onRetry: ({ error }) => reads.push(read(error.response)),
        })
        finish()
        assert.equal(await reads[0], `start${page}`)
      }
    })

    test('a response that until refuses sets the wait, and the last one can be read', async (t) => {
      const { url, requests } = await serve(
        t,
        endless(200),
        answer(200, 'a', { 'Retry-After': '0.3' }),
        answer(200, 'last'),
      )
      const waits = []
      const config = { ...quick, fetch, until: () => false, onRetry: ({ delay }) => waits.push(delay) }
      const { code, result } = await retryFetch(url, null, config).catch((error) => error)
      assert.deepEqual([code, await result.text(), waits], ['ERR_UNTIL', 'last', [0, 300]])
      await closed(requests[0])
    })
  })
}

test('under node-fetch, leaving a clone or its original early does not harm the other', async (t) => {
  for (const [left, kept] of [
    [0, 1],
    [1, 0],
  ]) {
    let arriving
    const { url } = await serve(t, (_request, response) => {
      arriving = response
      response.write('start')
    })
    const response = await retryFetch(url, null, { fetch: nodeFetch })
    const both = [response.clone(), response]
    for await (const _chunk of both[left].body) break
    arriving.end('end')
    assert.equal(await both[kept].text(), 'startend')
  }
})

test("node-fetch's Request around a large stream is sent again with other headers", async (t) => {
  const { url } = await serve(t, answer(503), async (request, response) => response.end(await text(request)))
  const request = new NodeRequest(url, {
    method: 'PUT',
    body: Readable.from(Array(3).fill(Buffer.from(page))),
  })
  const response = await retryFetch(request, { headers: { page: '1' } }, { ...quick, fetch: nodeFetch })
  assert.equal(await response.text(), page.repeat(3))
})

test('no more than a few MB of a failed response are read ahead', async () => {
  let megabytes = 0
  const pull = (controller) => controller.enqueue(new Uint8Array(1e6), megabytes++)
  const responses = [new Response(new ReadableStream({ pull }), { status: 503 }), new Response('ok')]
  await retryFetch('http://localhost/', null, {
    fetch: async () => responses.shift(),
    interval: 100,
    maxTime: 60_000,
  })
  assert.ok(megabytes > 4 && megabytes < 10, `${megabytes} MB`)
})

test('a response that was kept for maxTime allows a BYOB reader, to its end', async (t) => {
  let arriving
  const begin = (_request, response) => {
    arriving = response
    response.writeHead(503).write('busy')
  }
  const { url } = await serve(t, begin, silence)
  const reader = (await retryFetch(url, null, { ...quick, maxTime: 500 })).body.getReader({ mode: 'byob' })
  const [first, second] = [await reader.read(new Uint8Array(9)), reader.read(new Uint8Array(9))]
  arriving.end()
  assert.deepEqual([`${Buffer.from(first.value)}`, (await second).done], ['busy', true])
})

test('a kept response whose reader a hook has taken, and not yet used, stays with that hook', async (t) => {
  const { url } = await serve(t, answer(503, 'busy'), ok)
  const readers = []
  const onRetry = ({ error }) => readers.push(error.response.body.getReader())
  await retryFetch(url, null, { ...quick, maxTime: 60_000, onRetry })
  assert.equal(`${Buffer.from((await readers[0].read()).value)}`, 'busy')
})
