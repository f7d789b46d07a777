import assert from 'node:assert/strict'
import { test } from 'node:test'
import { runInNewContext } from 'node:vm'
import retry from '../../src/index.ts'
import { fail, flaky, play, waitsOf } from '../support/time.js'

const notTimes = [-1, NaN, '5s', '-1', true, [5], 5n, Symbol('five'), Object.create(null), () => 5]
const notFunctions = [true, 'log', {}]
const badValues = {
  retriesMax: [...notTimes, 1.5, '1.5'],
  interval: [...notTimes, Infinity],
  factor: [...notTimes, 0, '0', Infinity],
  maxBackoff: notTimes,
  maxRetryAfter: notTimes,
  maxTime: notTimes,
  attemptTimeout: notTimes,
  jitter: [-1, NaN, Infinity, true, 'half', ['full']],
  strategy: ['cubic', 'toString', ['linear'], 1],
  exponential: [0, 'false'],
  unref: [1, 'true'],
  isCb: [1, 'first'],
  maxTimeError: [5, new Error('slow')],
  signal: [new AbortController(), new EventTarget(), { aborted: false }, true],
  budget: [{ tokens: 5 }, 5],
  until: notFunctions,
  retryIf: notFunctions,
  retryAfter: notFunctions,
  onAttemptFail: notFunctions,
  onRetry: notFunctions,
  onSuccess: notFunctions,
  onGiveUp: notFunctions,
  fallback: notFunctions,
}

async function refusal(config, args) {
  const { error, starts } = await play(() => 'ran', config, args)
  assert.ok(error instanceof TypeError)
  assert.deepEqual(starts, [])
  return error.message
}

for (const [name, values] of Object.entries(badValues)) {
  test(`a bad ${name} is refused by name, and null, undefined and '' leave it unset`, async () => {
    for (const value of values)
      assert.match(await refusal({ [name]: value }), new RegExp(`^${name} must be .+; got .+`))
    for (const unset of [null, undefined, '', ' ']) {
      assert.deepEqual(
        await waitsOf({ interval: 10, [name]: unset }),
        name === 'interval' ? [0, 0] : [10, 20],
      )
    }
  })
}

test('a message gives the option, the rule and the value', async () => {
  assert.equal(await refusal({ retriesMax: -1 }), 'retriesMax must be a whole number >= 0; got number -1')
  assert.equal(
    await refusal({ interval: '5s' }),
    'interval must be a finite number >= 0, in ms; got string 5s',
  )
  assert.equal(
    await refusal({ signal: new AbortController() }),
    'signal must be an AbortSignal; got [object AbortController]',
  )
  assert.match(await refusal({ strategy: 'cubic' }), /fibonacci.+got string cubic/)
})

test('the message for a bad time says ms', async () => {
  for (const name of ['interval', 'maxBackoff', 'maxRetryAfter', 'maxTime', 'attemptTimeout', 'jitter'])
    assert.match(await refusal({ [name]: '5s' }), /, in ms/, name)
  for (const name of ['strategy', 'jitter'])
    assert.match((await play(fail, { [name]: () => '5s' })).error.message, /, in ms/, name)
})

test('an unknown option is refused, even when unset or inherited', async () => {
  assert.match(
    await refusal({ retries: 10 }),
    /^retries is not a known option; the options are retriesMax, interval, /,
  )
  assert.match(await refusal({ retries: undefined }), /^retries/)
  assert.match(await refusal(Object.create({ retries: 10 })), /^retries/)
  assert.match(await refusal({ toString: 10 }), /^toString/)
  assert.match(await refusal(JSON.parse('{"__proto__":{}}')), /^__proto__/)
})

test('bad input runs no hook', async () => {
  assert.match(await refusal({ onGiveUp: fail, fallback: () => 'spare', interval: -1 }), /^interval/)
})

test('a bad fn, args or config is refused by name', async () => {
  await assert.rejects(retry(), /^TypeError: fn must be a function; got undefined/)
  await assert.rejects(retry(Promise.resolve()), /^TypeError: fn must be a function; got \[object Promise\]/)
  for (const args of ['text', 5, true]) assert.match(await refusal(undefined, args), /^args must be/)
  assert.match(await refusal({}, { retriesMax: 1 }), /^args must be/)
  for (const config of [5, 'fast', false, () => fail]) assert.match(await refusal(config), /^config must be/)
  for (const config of [[], new Map(), Promise.resolve({})])
    assert.match(await refusal(config), /known option/)
})

test('fn is not called with what an args function returned in place of an array', async () => {
  for (const args of [() => 'text', () => ({}), async () => 'text', () => {}, () => null, async () => {}]) {
    assert.match(await refusal(undefined, args), /^args result must be an array/)
  }
})

test('a numeric string works as its number', async () => {
  assert.deepEqual(
    await waitsOf({ retriesMax: '4', interval: ' 250 ', factor: '3', maxBackoff: '1e3', jitter: '1' }),
    [251, 751, 1001],
  )
  assert.deepEqual(
    await waitsOf({ retriesMax: 'Infinity', interval: '10', maxTime: '31', attemptTimeout: '5' }),
    [10, 20],
  )
})

test('a config may inherit, be a class instance, lack a prototype, or come from another realm', async () => {
  class Policy {
    #calls = '4'
    get retriesMax() {
      return this.#calls
    }
    strategy() {
      return 7
    }
  }
  const options = { retriesMax: 4, interval: 7, exponential: false }
  const configs = [
    new Policy(),
    Object.assign(Object.create({ ...options, retriesMax: 1 }), { retriesMax: 4 }),
    Object.create(Object.freeze(options)),
    Object.assign(Object.create(null), options),
    runInNewContext(`(${JSON.stringify(options)})`),
  ]
  for (const config of configs) assert.deepEqual(await waitsOf(config), [7, 7, 7])
})

test("a strategy or jitter function without a usable number ends the call, caused by the attempt's error", async () => {
  for (const name of ['strategy', 'jitter']) {
    for (const result of [undefined, null, NaN, -1, Infinity, '5', Promise.resolve(5)]) {
      const { error, starts } = await play(flaky(1), { [name]: () => result, fallback: () => 'spare' })
      assert.ok(error instanceof TypeError)
      assert.match(error.message, new RegExp(`^${name} result must be`))
      assert.deepEqual([error.cause.message, starts], ['failure 1', [0]])
    }
    assert.equal((await play(flaky(1), { [name]: fail })).error.message, 'failed')
  }
})
