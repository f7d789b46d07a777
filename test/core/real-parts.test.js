import assert from 'node:assert/strict'
import { execFile } from 'node:child_process'
import { once } from 'node:events'
import fs from 'node:fs'
import http from 'node:http'
import { join } from 'node:path'
import { test } from 'node:test'
import { inspect } from 'node:util'
import retry from '../../src/index.ts'
import { reset, serve, silence, temporaryFolder } from '../support/real.js'

test('fs.readFile is retried until the file is there', async (t) => {
  const path = join(temporaryFolder(t), 'late.txt')
  const codes = []
  const onRetry = ({ error }) => codes.push(error.code) === 2 && fs.promises.writeFile(path, 'here')
  assert.equal(await retry(fs.readFile, [path, 'utf8'], { isCb: true, interval: 1, onRetry }), 'here')
  assert.deepEqual(codes, ['ENOENT', 'ENOENT'])
})

test('fs.writeFile gets its Buffer as it is', async (t) => {
  const path = join(temporaryFolder(t), 'bytes')
  await retry(fs.writeFile, [path, Buffer.from([0, 255])], { isCb: true })
  assert.deepEqual([...fs.readFileSync(path)], [0, 255])
})

test('execFile is retried until the child exits with 0, and gives both outputs', async () => {
  const script = (code) => `console.log('out'); console.error('err'); process.exitCode = ${code}`
  const args = ({ currentRetry }) => [process.execPath, ['-e', script(2 - currentRetry)]]
  const codes = []
  const outputs = await retry(execFile, args, { isCb: 'all', onRetry: ({ error }) => codes.push(error.code) })
  assert.deepEqual(
    [codes, outputs],
    [
      [2, 1],
      ['out\n', 'err\n'],
    ],
  )
})

test("execFile with the attempt's signal ends each child that times out", async () => {
  const exits = []
  const start = (signal, done) => {
    const child = execFile(process.execPath, ['-e', 'setTimeout(() => {}, 60_000)'], { signal }, done)
    exits.push(new Promise((resolve) => child.on('exit', (_code, killedBy) => resolve(killedBy))))
  }
  const call = retry(start, ({ signal }) => [signal], { isCb: true, attemptTimeout: 50 })
  await assert.rejects(call, { code: 'ERR_ATTEMPT_TIMEOUT' })
  assert.deepEqual(await Promise.all(exits), Array(3).fill('SIGTERM'))
})

test('the output that execFile passes beside an error is dropped', async () => {
  const args = [process.execPath, ['-e', "console.log('out' + 'put'); process.exitCode = 1"]]
  const error = await retry(execFile, args, { isCb: 'all', retriesMax: 1 }).catch((error) => error)
  assert.deepEqual([error.code, error.stdout, inspect(error).includes('output')], [1, undefined, false])
})

test('a time limit wins over a reply that came while the thread was blocked, as AbortSignal.timeout does', async (t) => {
  const limit = 200
  const block = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, limit + 50)
  const { url } = await serve(t, (_request, response) => response.end('reply', () => setImmediate(block)))
  const get = (signal) =>
    once(
      http.get(url, { signal }).on('error', () => {}),
      'response',
    )
  await assert.rejects(get(AbortSignal.timeout(limit)), ({ cause }) => cause.name === 'TimeoutError')
  for (const option of ['maxTime', 'attemptTimeout'])
    await assert.rejects(retry(get, { [option]: limit, retriesMax: 1 }), { name: 'TimeoutError' })
  assert.equal((await get())[0].statusCode, 200)
})

test('a server resets, hangs and recovers, and the body can be read after the timeout', async (t) => {
  const attemptTimeout = 1000
  const slowBody = (_request, response) => {
    response.write('at ')
    setTimeout(() => response.end('last'), attemptTimeout + 100)
  }
  const { url, requests } = await serve(t, reset, silence, slowBody)
  const names = []
  const onRetry = ({ error }) => names.push(error.name)
  const response = await retry(fetch, ({ signal }) => [url, { signal }], { attemptTimeout, onRetry })
  assert.equal(await response.text(), 'at last')
  assert.deepEqual(names, ['TypeError', 'TimeoutError'])
  assert.ok(requests[1].socket.destroyed, 'the hung request was closed')
})
