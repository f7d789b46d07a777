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
import { isTransient, retryAfterMs, retryTransient, statusOf } from 'steady-retry/transient'
import { withRetry } from 'steady-retry/wrap'

export {
  api,
  auth,
  createBudget,
  db,
  delays,
  env,
  fs,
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
  statusOf,
  stripe,
  url,
  withRetry,
}

fs.writeFileSync('a.txt', 'hello')

let requests = 0
const server = createServer(async (request, response) => {
  const body = await text(request)
  const { authorization } = request.headers
  const failure = authorization === 'Bearer stale' ? 401 : 503
  response
    .writeHead(requests++ ? 200 : failure, { Connection: 'close' })
    .end(body || authorization || 'hello')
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

let calls = 0
const api = {
  async getUser(id: number, _options?: { signal: AbortSignal }) {
    if (!calls++) throw new HttpError(503)
    return { id, name: 'Ada' }
  },
  async getOrder(_id: number): Promise<string> {
    throw new HttpError(calls++ ? 404 : 423)
  },
  findOrder: async (_id: number): Promise<string | undefined> => undefined,
  async getStock(_id: number) {
    if (!calls++) throw new Error('status 429, retry in 1 s')
    return 7
  },
}

const auth = { token: async () => 'stale', refresh: async () => 'fresh' }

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
    const client = { query: pool.query, release, on: listen, off: listen }
    function listen(_event: 'error', _listener: () => void): { release(): void } {
      return client
    }
    return client
  },
}

const shutdown = new AbortController()
