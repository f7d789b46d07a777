import { execFile } from 'node:child_process'
import { randomUUID } from 'node:crypto'
import { once } from 'node:events'
import { mkdtempSync, rmSync } from 'node:fs'
import http from 'node:http'
import https from 'node:https'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { promisify } from 'node:util'

export const root = fileURLToPath(new URL('../..', import.meta.url))
export const exec = promisify(execFile)

export function temporaryFolder(t) {
  const folder = mkdtempSync(join(tmpdir(), 'steady-retry-'))
  t.after(() => rmSync(folder, { recursive: true, force: true }))
  return folder
}

export function hideGlobal(t, name, standIn) {
  const value = globalThis[name]
  globalThis[name] = standIn
  t.after(() => Object.assign(globalThis, { [name]: value }))
}

/** Serves on loopback until the test ends. Request n goes to handler n, and the last handler takes the rest. */
export const serve = (t, ...handlers) => serveOn(t, {}, handlers)

/** The same on a given `port`, or over TLS with a `key` and a `cert`. */
export async function serveOn(t, { port = 0, ...tls }, handlers) {
  const requests = []
  const server = (tls.cert ? https : http).createServer(tls, (request, response) => {
    requests.push(request)
    handlers[Math.min(requests.length, handlers.length) - 1](request, response)
  })
  await once(server.listen(port, '127.0.0.1'), 'listening')
  t.after(() => {
    server.close()
    server.closeAllConnections()
  })
  return { url: `${tls.cert ? 'https' : 'http'}://127.0.0.1:${server.address().port}/`, requests }
}

/** A loopback port on which nothing listens. */
export async function freePort() {
  const server = http.createServer()
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const { port } = server.address()
  await once(server.close(), 'close')
  return port
}

/** A `key` and a `cert` for 127.0.0.1 that nobody vouches for. `purposes` are what the certificate may be used for. */
export async function selfSigned(purposes = { serverAuth: true }) {
  // It is slow to load, and few tests need it.
  const { generate } = await import('selfsigned')
  const subject = [
    { name: 'commonName', value: 'localhost' },
    { name: 'organizationName', value: randomUUID() },
  ]
  const extensions = [
    { name: 'basicConstraints', cA: false },
    { name: 'subjectAltName', altNames: [{ type: 7, ip: '127.0.0.1' }] },
    { name: 'extKeyUsage', ...purposes },
  ]
  const pems = await generate(subject, { keyType: 'ec', algorithm: 'sha256', extensions })
  return { key: Buffer.from(pems.private), cert: Buffer.from(`${pems.cert}\n`) }
}

export const closed = ({ socket }) =>
  socket.destroyed || new Promise((resolve) => socket.once('close', resolve))

export const reset = (request) => request.socket.resetAndDestroy()
export const silence = () => {}
export const stall = (_request, response) => response.write('start')
export const answer = (status, body, headers) => (_request, response) =>
  response.writeHead(status, headers).end(body)
export const json = (status, body, headers) =>
  answer(status, JSON.stringify(body), { 'Content-Type': 'application/json', ...headers })

/** Promises a longer body than it sends, and then closes the connection. */
export const cut = (_request, response) =>
  response.writeHead(200, { 'Content-Length': 100 }).write('start', () => response.destroy())

export const endless = (status) => (_request, response) => {
  response.writeHead(status).write('start')
  const timer = setInterval(() => response.write('more'), 5)
  response.on('close', () => clearInterval(timer))
}

/** Reads one chunk of a clone, and cancels that. It settles only once the original has ended too. */
export async function peek(response) {
  const reader = response.clone().body.getReader()
  await reader.read()
  await reader.cancel()
}

/** Runs a module in a process of its own, with `retry` imported. Rejects unless that exits by itself, with 0. */
export async function inChild(source, extraFlags = []) {
  const flags = ['--import', 'tsx', '--expose-gc', '--input-type=module', ...extraFlags]
  const module = `import retry from './src/index.ts'\n${source}`
  const { stdout, stderr } = await exec(process.execPath, [...flags, '-e', module], {
    cwd: root,
    timeout: 120_000,
  })
  return (stdout + stderr).trim()
}
