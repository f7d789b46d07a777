// The manual's uploadFile, on a client that pipes the stream.
import assert from 'node:assert/strict'
import { once } from 'node:events'
import { writeFileSync } from 'node:fs'
import { createServer } from 'node:net'
import { join } from 'node:path'
import { test } from 'node:test'
import axios from 'axios'
import { paste } from '../manual/examples/run.js'
import { eventually } from '../manual/trouble.js'
import { temporaryFolder } from '../support/real.js'

test('uploadFile leaves no socket of axios open when a server refuses early, and keeps the connection', async (t) => {
  const path = join(temporaryFolder(t), 'large')
  writeFileSync(path, Buffer.alloc(50_000_000))
  const sockets = []
  const server = createServer((socket) => {
    sockets.push(socket.on('error', () => {}))
    socket.once('data', () => socket.pause().write('HTTP/1.1 503 Busy\r\nContent-Length: 0\r\n\r\n'))
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  t.after(() => [server.close(), sockets.map((socket) => socket.destroy())])

  const url = `http://127.0.0.1:${server.address().port}/`
  const send = (stream, signal) => axios.put(url, stream, { signal, proxy: false })
  await assert.rejects(paste('uploadFile', { ATTEMPTS: 3 })(path, send), { status: 503 })
  assert.equal(sockets.length, 3)
  await eventually(() => sockets.every((socket) => socket.resume().destroyed))
})
