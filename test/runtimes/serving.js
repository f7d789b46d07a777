// A response that a handler serves on must reach the client as that of the bare `fetch` does.
import assert from 'node:assert/strict'
import { once } from 'node:events'
import { get, request } from 'node:http'
import { buffer, text } from 'node:stream/consumers'
import zlib from 'node:zlib'
import { answer, serve, silence } from '../support/real.js'

const TEXT = 'hello '.repeat(100)
// Bun decodes deflate and zstd too. Deno and workerd leave them as they are.
const codings = {
  gzip: [zlib.gzipSync, zlib.gunzipSync],
  br: [zlib.brotliCompressSync, zlib.brotliDecompressSync],
  deflate: [zlib.deflateSync, zlib.inflateSync],
  zstd: [zlib.zstdCompressSync, zlib.zstdDecompressSync],
  identity: [Buffer.from, Buffer.from],
}

/** Asks app/proxy.js for an upstream's encoded reply, and decodes what comes as its headers say. */
async function ask(t, proxy, coding, plan) {
  const body = codings[coding][0](TEXT)
  const status = plan.way === 'maxTime' ? 503 : 200
  const headers = {
    'Content-Length': body.length,
    ...(coding !== 'identity' && { 'Content-Encoding': coding }),
  }
  const { url: upstream } = await serve(t, answer(status, body, headers), silence)
  const [response] = await once(
    get(proxy, {
      agent: false,
      headers: {
        plan: JSON.stringify({ ...plan, upstream }),
        'Accept-Encoding': Object.keys(codings).join(),
      },
    }),
    'response',
  )
  const [, decode] = codings[response.headers['content-encoding'] ?? 'identity']
  const decoded = `${decode(await buffer(response))}`
  if (plan.reply !== 'headers') assert.deepEqual([response.statusCode, decoded], [status, TEXT])
  return [decoded, response.headers.changed]
}

export async function checkServingOn(t, proxy) {
  const rows = [
    ...Object.keys(codings).map((coding) => [coding, 'response']),
    ...['clone', 'headers', 'changed'].flatMap((reply) =>
      ['gzip', 'identity'].map((coding) => [coding, reply]),
    ),
    // Bun's own option, with which even gzip stays encoded.
    ['gzip', 'response', { decompress: false }],
  ]
  for (const [coding, reply, init] of rows) {
    await t.test(`${coding}: ${reply} ${JSON.stringify(init) ?? ''}`, async (t) => {
      const expected = await ask(t, proxy, coding, { way: 'bare', reply, init })
      for (const way of ['plain', 'readBody', 'maxTime'])
        assert.deepEqual(await ask(t, proxy, coding, { way, reply, init }), expected, way)
    })
  }

  await t.test('it can answer a client whose upload has outlasted maxTime', async (t) => {
    const { url: upstream, requests } = await serve(t, silence)
    const headers = { plan: JSON.stringify({ way: 'impatient', upstream }) }
    const client = request(proxy, { agent: false, method: 'PUT', headers })
    const sending = setInterval(() => client.write('more'), 5)
    const [response] = await once(client, 'response').finally(() => clearInterval(sending))
    assert.deepEqual([response.statusCode, await text(response), requests], [504, 'ERR_MAX_TIME', []])
    client.destroy()
  })
}
