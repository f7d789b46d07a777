import { execFile } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, rmSync } from 'node:fs'
import { createServer } from 'node:http'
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

export function hideGlobal(t, name) {
  const value = globalThis[name]
  globalThis[name] = undefined
  t.after(() => Object.assign(globalThis, { [name]: value }))
}

/** Serves on loopback until the test ends. Request n goes to handler n, and the last handler takes the rest. */
export async function serve(t, ...handlers) {
  const requests = []
  const server = createServer((request, response) => {
    requests.push(request)
    handlers[Math.min(requests.length, handlers.length) - 1](request, response)
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  t.after(() => {
    server.close()
    server.closeAllConnections()
  })
  return { url: `http://127.0.0.1:${server.address().port}/`, requests }
}

export const reset = (request) => request.socket.resetAndDestroy()
export const silence = () => {}
export const answer = (status, body, headers) => (_request, response) =>
  response.writeHead(status, headers).end(body)

export const endless = (status) => (_request, response) => {
  response.writeHead(status).write('start')
  const timer = setInterval(() => response.write('more'), 5)
  response.on('close', () => clearInterval(timer))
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
