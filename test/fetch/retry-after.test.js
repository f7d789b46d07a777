import assert from 'node:assert/strict'
import { test } from 'node:test'
import { request } from 'undici'
import { retryFetch } from '../../src/fetch.ts'
import { retryAfterMs } from '../../src/transient.ts'
import { answer, serve } from '../support/real.js'
import { onFakeTime } from '../support/time.js'

process.env.TZ = 'America/New_York'

/** The `retryAfterMs` that hooks see for these headers, at 08:49:30 UTC on 6 November 2026. */
async function asked(value, more) {
  const fetch = async () => new Response(null, { status: 503, headers: { 'Retry-After': value, ...more } })
  const outcome = await onFakeTime((clock) => {
    clock.setSystemTime(Date.UTC(2026, 10, 6, 8, 49, 30))
    return retryFetch('http://localhost/', null, {
      fetch,
      retriesMax: 1,
      fallback: ({ error }) => [error.retryAfterMs],
    })
  })
  return outcome.value[0]
}

test('Retry-After may be whole seconds', async () => {
  assert.deepEqual([await asked('0'), await asked('7'), await asked('0120')], [0, 7000, 120_000])
})

test('Retry-After may be fractions of a second', async () => {
  assert.deepEqual([await asked('2.0'), await asked('0.25'), await asked('1.005')], [2000, 250, 1005])
})

test('retry-after-ms wins, if it is readable', async () => {
  const waits = []
  for (const ms of ['1500', '0', '12.5', '-5', 'soon', ''])
    waits.push(await asked('7', { 'retry-after-ms': ms }))
  assert.deepEqual(waits, [1500, 0, 12.5, 7000, 7000, 7000])
})

test("Azure's and AWS's headers are in ms, and count if Retry-After is not longer", async () => {
  for (const name of ['x-ms-retry-after-ms', 'x-amz-retry-after']) {
    for (const [value, more, wait] of [
      ['', {}, 1500],
      ['soon', { 'retry-after-ms': '-5' }, 1500],
      ['7', {}, 7000],
      ['1', {}, 1500],
      ['0', {}, 1500],
      ['Fri, 06 Nov 2026 08:49:31 GMT', {}, 1500],
      ['Fri, 06 Nov 2026 08:49:37 GMT', {}, 7000],
      ['', { 'retry-after-ms': '20' }, 20],
      ['', { [name]: 'soon' }, undefined],
    ])
      assert.equal(await asked(value, { [name]: '1500', ...more }), wait, `${name} beside '${value}'`)
  }
})

test('of a wait that was sent several times, the longest counts', async (t) => {
  for (const [headers, wait] of [
    [{ 'Retry-After': [5, 5] }, 5000],
    [{ 'Retry-After': [2, 10.5, 9] }, 10_500],
    [{ 'retry-after-ms': [30, 200] }, 200],
    [{ 'x-ms-retry-after-ms': [1500, 1500] }, 1500],
  ]) {
    const { url } = await serve(t, answer(429, '', headers))
    const fallback = ({ error }) => error.retryAfterMs
    assert.equal(await retryFetch(url, null, { retriesMax: 1, fallback }), wait)
    // undici's `request` keeps them as an array.
    const result = await request(url)
    await result.body.dump()
    assert.equal(retryAfterMs(result), wait)
  }
})

test('Retry-After may be any date whose zone is certain', async () => {
  for (const date of [
    '2026-11-06T08:49:37Z',
    '2026-11-06T08:49:37.000Z',
    '2026-11-06T09:49:37+01:00',
    '2026-11-06T08:49:37.000000+00:00',
    'Fri, 06 Nov 2026 08:49:37 +0000',
    'Fri, 06 Nov 2026 03:49:37 -0500',
    'Fri, 06 Nov 2026 08:49:37 UTC',
    'Fri, 6 Nov 2026 08:49:37 GMT',
    'Fri, 06-Nov-2026 08:49:37 GMT',
    'fri, 06 nov 2026 08:49:37 gmt',
    '06 Nov 2026 08:49:37 GMT',
    '2026-11-06 08:49:37 UTC',
    '2026-11-06 08:49:37.000 GMT',
    '2026-11-06T08:49:37UTC',
    '2026-11-06 08:49:37 +0000 UTC',
    'Fri Nov  6 08:49:37 UTC 2026',
    'Fri Nov 06 2026 08:49:37 GMT',
    'November 6, 2026 08:49:37 UTC',
    'Fri Nov 06 2026 09:49:37 GMT+0100 (Central European Standard Time)',
  ]) {
    assert.equal(await asked(date), 7000, date)
  }
})

test('each of the three date forms is UTC', async () => {
  for (const date of [
    'Fri, 06 Nov 2026 08:49:37 GMT',
    'Friday, 06-Nov-26 08:49:37 GMT',
    'Fri Nov  6 08:49:37 2026',
    'Fri Nov 06 08:49:37 2026',
  ]) {
    assert.equal(await asked(date), 7000, date)
  }
})

test('a past date asks for no wait, and a leap second is a time', async () => {
  assert.equal(await asked('Sun, 06 Nov 1994 08:49:37 GMT'), 0)
  assert.equal(await asked('Fri, 06 Nov 2026 08:49:60 GMT'), 30_000)
})

test('a two-digit year is in the past only if it would be over 50 years ahead', async () => {
  assert.equal(await asked('Friday, 06-Nov-76 08:49:30 GMT'), Date.UTC(2076, 10, 6) - Date.UTC(2026, 10, 6))
  assert.equal(await asked('Saturday, 06-Nov-76 08:49:31 GMT'), 0)
})

test("a date is measured from the server's Date header, if that is readable", async () => {
  assert.equal(await asked('Sun, 06 Nov 1994 08:49:37 GMT', { Date: 'Sun, 06 Nov 1994 08:49:35 GMT' }), 2000)
  assert.equal(await asked('Fri, 06 Nov 2026 08:49:37 GMT', { Date: 'today' }), 7000)
})

test('an unreadable Retry-After is ignored', async () => {
  const dates = [
    '31 Nov 2026 08:49:37',
    '06 Nop 2026 08:49:37',
    '06 Nov 2026 24:00:00',
    '06 Nov 2026 08:60:00',
    '06 Nov 2026 08:49:61',
  ]
  const values = [
    '',
    '-1',
    '-5',
    '1.',
    '1e3',
    '0x10',
    '+5',
    '1,500',
    '1,5',
    '5, soon',
    '5, -1',
    '5,',
    '6, 2026 08:49:37',
    'soon',
    '2026-11-06T08:49:37',
    '2026-11-06',
    '2026-11-06 08:49:37',
    '2026-11-06 08:49:37 EST',
    'Nov 6, 2026 08:49:37',
    '06/11/2026 08:49:37 GMT',
    'Fri, 06 Nov 2026 08:49:37 EST',
  ]
  for (const value of [...values, ...dates.map((date) => `Fri, ${date} GMT`)])
    assert.equal(await asked(value), undefined, value)
})

test('from a real server, Retry-After sets the wait, or ends the call if it exceeds maxBackoff', async (t) => {
  t.mock.method(Math, 'random', () => 0)
  const { url, requests } = await serve(
    t,
    answer(429, '', { 'Retry-After': '1 ' }),
    answer(503, 'later', { 'Retry-After': '61' }),
  )
  const seen = []
  const response = await retryFetch(url, null, {
    onRetry: ({ delay }) => seen.push(delay),
    onGiveUp: ({ reason }) => seen.push(reason),
  })
  assert.deepEqual([seen, requests.length, await response.text()], [[1125, 'maxBackoff'], 2, 'later'])
})

test('maxRetryAfter lets Retry-After exceed maxBackoff, and ends the call above itself', async (t) => {
  const { url, requests } = await serve(
    t,
    answer(429, '', { 'Retry-After': '0.2' }),
    answer(503),
    answer(503, 'later', { 'Retry-After': '0.201' }),
  )
  const seen = []
  const response = await retryFetch(url, null, {
    retriesMax: 5,
    jitter: 0,
    maxBackoff: 20,
    maxRetryAfter: 200,
    onRetry: ({ delay }) => seen.push(delay),
    onGiveUp: ({ reason }) => seen.push(reason),
  })
  assert.deepEqual([seen, requests.length, await response.text()], [[200, 20, 'maxBackoff'], 3, 'later'])
})

test('Retry-After sets the wait though the body is then cut or stalls, and only for that attempt', async (t) => {
  const begin = (response) => response.writeHead(429, { 'Retry-After': '0.3', 'Content-Length': 100 })
  const cut = (_request, response) => begin(response).write('start', () => response.destroy())
  const stall = (_request, response) => begin(response).write('start')
  const waitsWith = async (config) => {
    const { url } = await serve(t, cut, stall, (request) => request.socket.destroy(), answer(200, 'ok'))
    const waits = []
    const onRetry = ({ delay }) => waits.push(delay)
    await retryFetch(url, null, { ...config, interval: 0, retriesMax: 4, attemptTimeout: 1000, onRetry })
    return waits
  }
  assert.deepEqual(await waitsWith({ readBody: true }), [300, 300, 0])
  // The status is no failure here, and `until` has refused nothing.
  assert.deepEqual(await waitsWith({ statuses: [], until: (response) => response.text() }), [0, 0, 0])
})
