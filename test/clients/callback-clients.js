// Callback APIs on real servers. Each client gives:
// - `rows`: a function, its arguments, and the kind of value that it returns;
// - `reset(failures)`, after which the work fails that many times, 0 or 1, and then succeeds;
// - `runs()`: how often the server has been asked for the work since;
// - `summarize(result)`, if a result has more in it than can be compared.
import { text } from 'node:stream/consumers'
import { promisify } from 'node:util'
import grpc from '@grpc/grpc-js'
import Redis from 'ioredis'
import mysql from 'mysql2'
import pg from 'pg'
import superagent from 'superagent'
import { serve } from '../support/real.js'
import { startMariaDb, startPostgres, startRedis } from './servers.js'

const ignore = () => {}

/** `reset` and `runs` for a server in this process, which asks `fails()` for each piece of work. */
function counter() {
  let runs
  let failures
  return {
    fails: () => ++runs <= failures,
    reset(count) {
      runs = 0
      failures = count
    },
    runs: () => runs,
  }
}

/** The same for a database. A sequence counts even an insert that fails, and the table refuses its value 0. */
async function sqlCounter(query, next) {
  await query('create sequence runs minvalue 0')
  await query('create table writes (n int check (n > 0))')
  let first
  return {
    insert: `insert into writes values (${next})`,
    reset(failures) {
      first = 1 - failures
      return query(`alter sequence runs restart with ${first}`)
    },
    runs: async () => (await query(`select ${next} as n`))[0].n - first,
  }
}

export const clients = {
  async 'mysql2 on MariaDB'(t) {
    const { connection } = await startMariaDb(t)
    const db = mysql.createConnection(connection).on('error', ignore)
    const pool = mysql.createPool(connection)
    t.after(() => [db.destroy(), pool.end(ignore)])
    const { insert, ...count } = await sqlCounter(promisify(db.query.bind(db)), 'nextval(runs)')
    const returns = 'a query with then'
    const rows = {
      query: { returns, fn: (done) => db.query(insert, done) },
      execute: { returns: 'a stream or request', fn: db.execute.bind(db), args: [insert, []] },
      "a pool's query": { returns, fn: (done) => pool.query(insert, done) },
      "a pool's execute": { returns: 'nothing', fn: (done) => pool.execute(insert, done) },
    }
    return { ...count, rows }
  },

  async pg(t) {
    const { connection } = await startPostgres(t)
    const client = new pg.Client(connection).on('error', ignore)
    const pool = new pg.Pool(connection).on('error', ignore)
    await client.connect()
    t.after(() => Promise.all([client.end(), pool.end()]))
    const query = async (sql) => (await client.query(sql)).rows
    const { insert, ...count } = await sqlCounter(query, "nextval('runs')")
    const rows = {
      query: { returns: 'nothing', fn: (done) => client.query(insert, done) },
      "a pool's query": { returns: 'nothing', fn: pool.query.bind(pool), args: [insert] },
      'a Query': { returns: 'a stream or request', fn: (done) => client.query(new pg.Query(insert, done)) },
    }
    return { ...count, rows, summarize: ({ command, rowCount }) => [command, rowCount] }
  },

  async ioredis(t) {
    const redis = new Redis((await startRedis(t)).connection).on('error', ignore)
    t.after(() => redis.disconnect())
    const script = `
      if redis.call('incr', 'runs') <= tonumber(redis.call('get', 'failures')) then return { err = 'ERR busy' } end
      return 'written'`
    return {
      rows: { eval: { returns: 'a promise', fn: (done) => redis.eval(script, 0, done) } },
      reset: (failures) => redis.mset({ failures, runs: 0 }),
      runs: async () => Number(await redis.get('runs')),
    }
  },

  async superagent(t) {
    const { fails, ...count } = counter()
    const { url } = await serve(t, async (request, response) =>
      response.writeHead(fails() ? 503 : 201, { 'Content-Type': 'text/plain' }).end(await text(request)),
    )
    const data = { order: 1 }
    const rows = {
      post: { returns: 'a query with then', fn: superagent.post, args: [url, data] },
      end: { returns: 'nothing', fn: (done) => superagent.post(url).send(data).end(done) },
    }
    return { ...count, rows, summarize: (response) => [response.status, response.text] }
  },

  async '@grpc/grpc-js'(t) {
    const { fails, ...count } = counter()
    const encode = (text) => Buffer.from(text)
    const reply = (done) => done(fails() ? { code: grpc.status.ABORTED, details: 'busy' } : null, 'written')
    const server = new grpc.Server()
    server.register('/test/One', (_call, done) => reply(done), encode, String, 'unary')
    const readAll = (call, done) => call.on('end', () => reply(done)).resume()
    server.register('/test/Many', readAll, encode, String, 'clientStream')
    const port = await promisify(server.bindAsync.bind(server))(
      '127.0.0.1:0',
      grpc.ServerCredentials.createInsecure(),
    )
    const client = new grpc.Client(`127.0.0.1:${port}`, grpc.credentials.createInsecure(), {
      'grpc.enable_retries': 0,
      'grpc.enable_http_proxy': 0,
    })
    t.after(() => [client.close(), server.forceShutdown()])
    const returns = 'a stream or request'
    const rows = {
      'a unary call': {
        returns,
        fn: client.makeUnaryRequest.bind(client),
        args: ['/test/One', encode, String, 'order'],
      },
      'a client stream': {
        returns,
        fn: (done) => client.makeClientStreamRequest('/test/Many', encode, String, done).end('order'),
      },
    }
    return { ...count, rows }
  },
}
