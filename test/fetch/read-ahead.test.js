// The body of a failed response that is kept for `maxTime`, as it arrives in many chunks.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import { setImmediate as turn } from 'node:timers/promises'
import { retryFetch } from '../../src/fetch.ts'
import { hang, onFakeTime } from '../support/time.js'

/** The 503 around this `source`, as the caller gets it once `maxTime` has cut the next attempt short. */
async function kept(source) {
  const replies = [new Response(new ReadableStream(source), { status: 503 })]
  const fetch = () => replies.shift() ?? hang()
  return (await onFakeTime(() => retryFetch('http://localhost/', null, { fetch, maxTime: 60_000 }))).value
}

/** A source of `count` numbered chunks of `size` bytes, and the list of those that have been taken. */
function numbered(count, size) {
  const sent = []
  function pull(controller) {
    if (sent.length === count) return controller.close()
    sent.push(Buffer.alloc(size, `${sent.length},`))
    controller.enqueue(sent.at(-1))
  }
  return { sent, source: { pull } }
}

async function chunksOf(response) {
  const chunks = []
  for await (const chunk of response.body) chunks.push(chunk)
  return chunks
}

test('100,000 small chunks are all read ahead, and wait as at most two', async () => {
  const { sent, source } = numbered(100_000, 16)
  const response = await kept(source)
  assert.equal(sent.length, 100_000)
  const chunks = await chunksOf(response)
  assert.deepEqual([chunks.length <= 2, Buffer.concat(sent).equals(Buffer.concat(chunks))], [true, true])
})

test('a body above the limit of reading ahead arrives whole and in order', async () => {
  for (const [count, size] of [
    [10_000, 1001],
    [3, 5_000_000],
  ]) {
    const { sent, source } = numbered(count, size)
    const response = await kept(source)
    assert.ok(sent.length < count)
    assert.ok(Buffer.concat(await chunksOf(response)).equals(Buffer.concat(sent)))
    assert.equal(sent.length, count)
  }
})

test('a reader of a kept body gets each chunk as it arrives, and then the failure', async () => {
  let arriving
  const start = (controller) => {
    arriving = controller
  }
  const reader = (await kept({ start })).body.getReader()
  for (const word of ['a', 'b']) {
    const reading = reader.read()
    await turn()
    for (const chunk of ['', word]) arriving.enqueue(Buffer.from(chunk))
    assert.equal(`${Buffer.from((await reading).value)}`, word)
  }
  arriving.error('cut')
  await assert.rejects(reader.read(), (error) => error === 'cut')
})

test('a kept body whose chunks are not bytes fails, and is not taken for empty', async () => {
  for (const chunk of ['text', new DataView(new ArrayBuffer(1))]) {
    const response = await kept({ start: (controller) => controller.enqueue(chunk) })
    await assert.rejects(response.text(), /^TypeError: a chunk of the body must be bytes/)
  }
})

test('a kept body that has ended closes with its last byte, and holds no spare room', async () => {
  await (await kept(numbered(0).source)).body.getReader().closed
  const reader = (await kept(numbered(4, 700).source)).body.getReader()
  let room = 0
  while (room < 2800) room += (await reader.read()).value.buffer.byteLength
  assert.equal(room, 2800)
  await reader.closed
})

test('a BYOB read of more bytes than a kept body has left gets the rest', async () => {
  const reader = (await kept(numbered(3, 10).source)).body.getReader({ mode: 'byob' })
  const { value, done } = await reader.read(new Uint8Array(100), { min: 100 })
  assert.deepEqual([value.length, done], [30, true])
})
