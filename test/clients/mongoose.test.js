// Mongoose wraps the driver's failure to find a server, and must be judged as the driver is.
import assert from 'node:assert/strict'
import { once } from 'node:events'
import { createServer } from 'node:net'
import { test } from 'node:test'
import mongoose from 'mongoose'
import { isTransient } from '../../src/transient.ts'
import { freePort, selfSigned, serveOn, silence } from '../support/real.js'

async function assertVerdict(expected, port, query = '') {
  const url = `mongodb://127.0.0.1:${port}/?serverSelectionTimeoutMS=1000${query}`
  const calls = [mongoose.createConnection(url).asPromise(), new mongoose.mongo.MongoClient(url).connect()]
  const errors = await Promise.all(calls.map((call) => call.catch((error) => error)))
  assert.deepEqual(
    errors.map((error) => [error.name, isTransient(error)]),
    [
      ['MongooseServerSelectionError', expected],
      ['MongoServerSelectionError', expected],
    ],
  )
}

test('under Mongoose, a port that refuses is transient', async () => assertVerdict(true, await freePort()))

test('under Mongoose, a port that accepts and stays silent is transient', async (t) => {
  const server = createServer((socket) => {
    socket.on('error', silence)
    t.after(() => socket.destroy())
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  t.after(() => server.close())
  await assertVerdict(true, server.address().port)
})

test('under Mongoose, a self-signed certificate is permanent', async (t) => {
  const { url } = await serveOn(t, await selfSigned(), [silence])
  await assertVerdict(false, new URL(url).port, '&tls=true')
})
