// Servers on loopback that each fail in one way.
import { once } from 'node:events'
import http from 'node:http'
import http2 from 'node:http2'
import net from 'node:net'
import { answer, cut, reset, selfSigned, serve, serveOn } from '../../support/real.js'

const { NGHTTP2_REFUSED_STREAM, NGHTTP2_INTERNAL_ERROR, NGHTTP2_CANCEL, NGHTTP2_NO_ERROR } = http2.constants
const ignore = () => {}

async function listen(t, server, scheme) {
  const sockets = []
  server.on('connection', (socket) => sockets.push(socket.on('error', ignore)))
  await once(server.listen(0, '127.0.0.1'), 'listening')
  t.after(() => {
    server.close()
    for (const socket of sockets) socket.destroy()
  })
  return `${scheme}://127.0.0.1:${server.address().port}/`
}

/**
 * Gives the `faults`, and the certificates to trust as `ca`. A fault has a `name`, a `url`, `isTransient`, and what it
 * takes to meet it: a `proxy`, `http2` or an `init`.
 */
export async function serveFaults(t) {
  const tls = await selfSigned()
  const forClients = await selfSigned({ clientAuth: true })
  const ok = answer(200, 'ok')
  const secure = async (options) => ({ url: (await serveOn(t, { ...tls, ...options }, [ok])).url })
  const plain = async (handler) => ({ url: (await serve(t, handler)).url })
  const target = await secure()

  async function overHttp2(fail) {
    const server = http2.createSecureServer(tls).on('stream', (stream) => fail(stream.on('error', ignore)))
    return { url: await listen(t, server, 'https'), http2: true }
  }
  async function byProxy(status) {
    const server = http.createServer().on('connect', (_request, socket) => {
      socket.end(status ? `HTTP/1.1 ${status} ${http.STATUS_CODES[status]}\r\nContent-Length: 0\r\n\r\n` : '')
    })
    return { ...target, proxy: await listen(t, server, 'http') }
  }
  const goAway = (code) => (stream) => {
    const { session } = stream
    session.on('error', ignore).goaway(code)
    session.destroy(undefined, code)
  }

  const transient = {
    'a connection that is closed': plain((request) => request.socket.end()),
    'a body that is cut': plain(cut),
    'a body in chunks that is cut': plain((_request, response) =>
      response.write('start', () => response.destroy()),
    ),
    'a body that is short, under Connection: close': plain((request) =>
      request.socket.end('HTTP/1.1 200 OK\r\nConnection: close\r\nContent-Length: 100\r\n\r\nstart'),
    ),
    'a connection that is reset': plain(reset),
    'a handshake that is dropped': listen(
      t,
      net.createServer((socket) => socket.once('data', () => socket.end())),
      'https',
    ).then((url) => ({ url })),
    'a stream that is refused': overHttp2((stream) => stream.close(NGHTTP2_REFUSED_STREAM)),
    'a stream that is reset': overHttp2((stream) => stream.close(NGHTTP2_INTERNAL_ERROR)),
    'a stream that is cancelled': overHttp2((stream) => stream.close(NGHTTP2_CANCEL)),
    'a GOAWAY': overHttp2(goAway(NGHTTP2_NO_ERROR)),
    'a GOAWAY for an error': overHttp2(goAway(NGHTTP2_INTERNAL_ERROR)),
    "a proxy's 502": byProxy(502),
    "a proxy's 503": byProxy(503),
    'a proxy that drops the connection': byProxy(),
  }
  const permanent = {
    "a proxy's 403": byProxy(403),
    "a proxy's 407": byProxy(407),
    'no TLS version in common': secure({
      minVersion: 'TLSv1',
      maxVersion: 'TLSv1.1',
      ciphers: 'ALL@SECLEVEL=0',
    }),
    'no TLS at all': plain(ok).then(({ url }) => ({ url: url.replace('http', 'https') })),
    'a missing client certificate': secure({ requestCert: true, rejectUnauthorized: true }),
    'a missing client certificate, in TLS 1.2': secure({
      requestCert: true,
      rejectUnauthorized: true,
      maxVersion: 'TLSv1.2',
    }),
    'a certificate for another purpose': secure(forClients),
    'a certificate that nobody vouches for': secure(await selfSigned()),
    'headers over the limit': plain(answer(200, 'ok', { big: 'x'.repeat(2_000_000) })),
    'an integrity mismatch': plain(ok).then((fault) => ({
      ...fault,
      init: { integrity: `sha256-${'A'.repeat(43)}=` },
    })),
  }
  const list = (table, isTransient) =>
    Object.entries(table).map(async ([name, fault]) => ({ name, isTransient, ...(await fault) }))
  return {
    ca: `${tls.cert}${forClients.cert}`,
    faults: await Promise.all([...list(transient, true), ...list(permanent, false)]),
  }
}
