// What a fragment in the docs may take for granted: the library, and stand-ins that fail before they work.
import { once } from 'node:events'
import fs from 'node:fs'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { text } from 'node:stream/consumers'
import { setTimeout as sleep } from 'node:timers/promises'
import retry, { StopError } from 'steady-retry'
import { createBudget } from 'steady-retry/budget'
import { delays } from 'steady-retry/delays'
import { retryFetch } from 'steady-retry/fetch'
import { retrySync } from 'steady-retry/sync'
import { isTransient, retryAfterMs, retryTransient } from 'steady-retry/transient'
import { withRetry } from 'steady-retry/wrap'

export {
  api,
  auth,
  connect,
  createBudget,
  db,
  delays,
  env,
  fs,
  HttpError,
  isTransient,
  loadUser,
  pool,
  retry,
  retryAfterMs,
  retryFetch,
  retrySync,
  retryTransient,
  StopError,
  shutdown,
  sleep,
  stripe,
  url,
  withRetry,
}

fs.writeFileSync('a.txt', 'hello')

let requests = 0
const server = createServer(async (request, response) => {
  const body = await text(request)
  response
    .writeHead(requests++ ? 200 : 503, { Connection: 'close', 'RateLimit-Reset': '1' })
    .end(body || request.headers.authorization || 'hello')
})
await once(server.listen(0, '127.0.0.1').unref(), 'listening')
const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/`

class HttpError extends Error {
  constructor(readonly status: number) {
    super(`HTTP ${status}`)
  }
}

const db = {
  queries: 0,
  async query(_sql: string) {
    if (this.queries++ < 2) throw Object.assign(new Error('connection reset'), { code: 'ECONNRESET' })
    return [1]
  },
}

const loadUser = async (id: number) => ({ id, rows: await db.query('select') })

type Job = { state: 'running' } | { state: 'done'; output: string }
let calls = 0
const api = {
  getJob: async (_id: number): Promise<Job> =>
    calls++ ? { state: 'done', output: 'report.pdf' } : { state: 'running' },
  async getUser(id: number, _options?: { signal: AbortSignal }) {
    if (!calls++) throw new HttpError(503)
    return { id, name: 'Ada' }
  },
  async getOrder(_id: number): Promise<string> {
    throw new HttpError(calls++ ? 404 : 503)
  },
  findOrder: async (_id: number): Promise<string | undefined> => undefined,
  async getStock(_id: number) {
    if (!calls++) throw new Error('status 429, retry in 1 s')
    return 7
  },
  async getProfile(token: string) {
    if (token !== 'fresh') throw new HttpError(401)
    return 'profile'
  },
  async watch({ signal }: { signal: AbortSignal }) {
    if (!calls++) throw new HttpError(503)
    return (async function* () {
      for (let count = 0; count < 3 && !signal.aborted; count++) yield 'changed'
    })()
  },
  async upload(stream: NodeJS.ReadableStream) {
    const body = await text(stream)
    if (!calls++) throw new HttpError(503)
    return `stored ${body.length} bytes`
  },
}

const auth = { token: async () => 'stale', refresh: async () => 'fresh', newToken: async () => ++calls }

/** test/clients runs this example on Stripe's own client. */
const stripe = {
  paymentIntents: { create: async (_payment: object, _options: { idempotencyKey: string }) => ({}) },
}

/** test/runtimes runs this example on workerd itself. */
const env = {
  SERVICE: { fetch },
  ROOMS: { idFromName: (name: string) => name, get: (_id: string) => ({ fetch }) },
}

/** One connection, which is in use at first. test/clients runs these examples on pg itself. */
let free: Promise<unknown> | undefined
type Result = { rows: { n: number }[] }
const pool = {
  async query(_text: string, valuesOrCallback?: unknown[] | ((error: Error, result: Result) => void)) {
    const result = { rows: [{ n: 1 }] }
    if (typeof valuesOrCallback === 'function') valuesOrCallback(null as never, result)
    return result
  },
  async connect() {
    const turn = free ?? sleep(150)
    let release = () => {}
    free = new Promise<void>((resolve) => (release = resolve))
    await turn
    return { query: pool.query, release }
  },
}

/** Every other try connects, and the second connection ends with a shutdown. */
const shutdown = new AbortController()
async function connect() {
  if (calls++ % 2 === 0) throw new Error('refused')
  return { closed: sleep(1).then(() => calls === 4 && shutdown.abort()) }
}
