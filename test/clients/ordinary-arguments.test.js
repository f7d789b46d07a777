// Arguments that are streams, or hold them, and that must not cost a call its retries.
import assert from 'node:assert/strict'
import { once } from 'node:events'
import { join } from 'node:path'
import { test } from 'node:test'
import { initTRPC } from '@trpc/server'
import { createHTTPHandler } from '@trpc/server/adapters/standalone'
import express from 'express'
import Redis from 'ioredis'
import pg from 'pg'
import winston from 'winston'
import retry from '../../src/index.ts'
import { withRetry } from '../../src/wrap.ts'
import { closed, serve, temporaryFolder } from '../support/real.js'
import { fail, hang, sleep } from '../support/time.js'
import { startPostgres, startRedis } from './servers.js'

/** Both ways in which an attempt can fail, and a config for each. */
const failures = [
  ['fails', fail, {}],
  ['times out', hang, { attemptTimeout: 50 }],
]
const countAttempts = { fallback: ({ currentRetry }) => currentRetry + 1 }

for (const [ends, failure, config] of failures) {
  test(`an Express handler that ${ends} is retried on a GET and on a parsed POST`, async (t) => {
    let attempts = 0
    const handler = (request, response, _next) =>
      ++attempts % 3 ? failure() : response.json([attempts, request.body ?? null])
    const { url } = await serve(t, express().use(express.json(), withRetry(handler, config)))
    const post = { method: 'POST', body: '{"id":1}', headers: { 'Content-Type': 'application/json' } }
    assert.deepEqual(await (await fetch(url)).json(), [3, null])
    assert.deepEqual(await (await fetch(url, post)).json(), [6, { id: 1 }])
  })

  test(`an Express handler that ${ends} is retried on a GET whose client has gone`, async (t) => {
    const client = new AbortController()
    async function handler(request, _response) {
      client.abort()
      await closed(request)
      await failure()
    }
    const retrying = withRetry(handler, { ...config, ...countAttempts })
    const { promise, resolve } = Promise.withResolvers()
    const { url } = await serve(
      t,
      express().use((...args) => resolve(retrying(...args))),
    )
    await assert.rejects(fetch(url, { signal: client.signal }), { name: 'AbortError' })
    assert.equal(await promise, 3)
  })

  test(`a tRPC mutation without input that ${ends} is retried, though its body is read meanwhile`, async (t) => {
    const trpc = initTRPC.create()
    const work = withRetry((_context) => sleep(20).then(failure), { ...config, ...countAttempts })
    const router = trpc.router({ run: trpc.procedure.mutation(({ ctx }) => work(ctx)) })
    const { url } = await serve(
      t,
      createHTTPHandler({ router, createContext: ({ req, res }) => ({ req, res }) }),
    )
    const post = { method: 'POST', body: '{}', headers: { 'Content-Type': 'application/json' } }
    assert.deepEqual(await (await fetch(`${url}run?batch=1`, post)).json(), [{ result: { data: 3 } }])
  })

  test(`an attempt that logs to winston and ${ends} is retried, even if the log cannot keep up`, async (t) => {
    const file = new winston.transports.File({ filename: join(temporaryFolder(t), 'log') })
    const logger = winston.createLogger({ transports: [file] })
    for (const lines of [1, 1000])
      for (const args of [[logger], [{ logger }], [logger.child({ job: 1 })]]) {
        function work(given) {
          for (let line = 0; line < lines; line++) (given.logger ?? given).info('x'.repeat(100))
          return failure()
        }
        assert.equal(await retry(work, args, { ...config, ...countAttempts }), 3)
      }
    await once(logger.end(), 'finish')
  })
}

test('a database client and its socket are retried', async (t) => {
  const postgres = new pg.Client((await startPostgres(t)).connection)
  const redis = new Redis((await startRedis(t)).connection)
  try {
    await Promise.all([postgres.connect(), redis.ping()])
    const args = [postgres, redis, { postgres, redis, socket: postgres.connection.stream }]
    for (const [, failure, config] of failures) {
      const work = () => Promise.all([postgres.query('select 1'), redis.ping()]).then(failure)
      assert.equal(await retry(work, args, { ...config, ...countAttempts }), 3)
    }
  } finally {
    await Promise.all([postgres.end(), redis.quit()])
  }
})
