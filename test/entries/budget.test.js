import assert from 'node:assert/strict'
import { get } from 'node:http'
import { test } from 'node:test'
import { createBudget } from '../../src/budget.ts'
import retry from '../../src/index.ts'
import { serve } from '../support/real.js'
import { fail, flaky, hang, play } from '../support/time.js'

const fallback = ({ reason }) => reason

test('a budget starts full; a failure costs 1, and a success earns tokenRatio', async () => {
  const budget = createBudget()
  assert.equal(budget.tokens, 100)
  await retry(flaky(2), { budget })
  assert.equal(budget.tokens, 98.1)
  await play(fail, { budget })
  assert.equal(budget.tokens, 95.1)
  assert.throws(() => Object.assign(budget, { tokens: 100 }), TypeError)
})

test('a retry needs more than half of maxTokens, and first attempts always run', async () => {
  const budget = createBudget({ maxTokens: 6 })
  let retries = 0
  const config = { budget, retriesMax: 9, interval: 10, fallback, onRetry: () => retries++ }
  const { value, starts } = await play(fail, config)
  assert.deepEqual([value, starts, retries, budget.tokens], ['budget', [0, 10, 30], 2, 3])
  assert.deepEqual((await play(fail, config)).starts, [0])
  assert.equal((await play(fail, { ...config, maxTime: 10 })).value, 'maxTime')
})

test('tokens stay within 0 and maxTokens, and add up exactly', async () => {
  const budget = createBudget({ maxTokens: '2', tokenRatio: null })
  const repeat = async (times, fn) => {
    for (let call = 0; call < times; call++) await retry(fn, { budget, fallback })
    return budget.tokens
  }
  assert.deepEqual([await repeat(5, fail), await repeat(10, () => 1), await repeat(20, () => 1)], [0, 1, 2])
})

test('an error that is not retryable costs nothing, nor does a call cut short', async () => {
  const budget = createBudget()
  await play(() => Promise.reject({ retryable: false }), { budget })
  await play(hang, { budget, maxTime: 10 })
  await play(fail, { budget, signal: AbortSignal.abort() })
  assert.equal(budget.tokens, 100)
})

test('bad options are refused by name', () => {
  for (const name of ['maxTokens', 'tokenRatio']) {
    for (const value of [0, -1, NaN, Infinity, 'many']) {
      assert.throws(
        () => createBudget({ [name]: value }),
        new RegExp(`^TypeError: ${name} must be a finite number > 0`),
      )
    }
  }
  assert.throws(() => createBudget({ retriesMax: 5 }), /^TypeError: retriesMax is not a known option/)
})

test('in an outage, 10,000 calls cost under 1.05 requests each, and retries return afterwards', async (t) => {
  let failuresLeft = Infinity
  const { url, requests } = await serve(t, (_request, response) =>
    response.writeHead(failuresLeft-- > 0 ? 503 : 200).end(),
  )
  const request = (done) =>
    get(url, (response) => response.resume().on('end', () => done(response.statusCode !== 200, 'ok'))).on(
      'error',
      done,
    )
  const requestsEach = async (calls, config) => {
    requests.length = 0
    const client = async () => {
      for (let call = 0; call < calls / 20; call++) await retry(request, { ...config, isCb: true, fallback })
    }
    await Promise.all(Array.from({ length: 20 }, client))
    return requests.length / calls
  }

  const budget = createBudget()
  assert.equal(await requestsEach(1000, {}), 3)
  const cost = await requestsEach(10_000, { budget })
  t.diagnostic(`${cost} requests for each call`)
  assert.ok(cost > 1 && cost < 1.05, `${cost}`)

  failuresLeft = 0
  await requestsEach(520, { budget })
  failuresLeft = 1
  assert.equal(await retry(request, { isCb: true, budget }), 'ok')
})
