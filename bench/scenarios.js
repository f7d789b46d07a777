import assert from 'node:assert/strict'
import { fork } from 'node:child_process'
import { once, setMaxListeners } from 'node:events'
import { setImmediate as turn } from 'node:timers/promises'
import { heapUsed } from './heap-used.js'

// Made once, so that the figures are the library's and not those of capturing a stack.
const error = new Error('down')
const succeed = async () => 1
const succeedNow = () => 1
const callBack = (done) => done(null, 1)

function newSignal() {
  const { signal } = new AbortController()
  setMaxListeners(Infinity, signal)
  return signal
}

/**
 * The mean ns for each call, over 60 batches of about 10 ms, after a warm-up that sizes them. A shared machine switches
 * between a fast and a slow state, and a median of short batches would land in one or the other by chance.
 */
async function timePerCall(call) {
  const batch = async (size) => {
    const start = performance.now()
    let sum = 0
    for (let n = 0; n < size; n++) sum += await call(n)
    const elapsed = performance.now() - start
    assert.equal(sum, size)
    return elapsed
  }
  let size = 4
  for (let round = 0; round < 15; round++) size = Math.ceil(size * Math.min(10 / (await batch(size)), 10))
  let total = 0
  for (let round = 0; round < 60; round++) total += await batch(size)
  return (total / (60 * size)) * 1e6
}

/** Starts `count` calls whose first attempt fails, and lets them all reach their wait. */
async function startWaiting(calls, start, makeError = () => error) {
  let attempts = 0
  const fail = async () => {
    attempts++
    throw makeError()
  }
  for (let n = 0; n < calls.length; n++) calls[n] = start(fail)
  await turn()
  assert.equal(attempts, calls.length)
}

const heapPerCall = (makeError) => async (waiting) => {
  const calls = Array(100_000).fill(null)
  const before = heapUsed()
  await startWaiting(calls, waiting, makeError)
  return (heapUsed() - before) / calls.length
}

const cpuToStart = (count) => async (abortable) => {
  const signal = newSignal()
  const before = process.cpuUsage()
  await startWaiting(Array(count), (fn) => abortable(fn, signal))
  const { user, system } = process.cpuUsage(before)
  return (user + system) / 1000
}

/** This process's CPU time in µs for each request, made one at a time to a server in another process. */
const cpuPerRequest = (makeInit) => async (request) => {
  const [url] = await once(fork(new URL('server.js', import.meta.url)), 'message')
  const send = async (count) => {
    for (let n = 0; n < count; n++) assert.equal(await (await request(url, makeInit())).text(), 'ok')
  }
  await send(3000)
  const before = process.cpuUsage()
  await send(4000)
  const { user, system } = process.cpuUsage(before)
  return (user + system) / 4000
}

const atOnce = (call) => timePerCall(() => call(succeed))

/** `way` names an entry of libraries.js, and `measure` gets that function. `only` limits a row to one library, and a `slow` one gets fewer rounds. */
export const scenarios = [
  { name: 'Succeeds at once, no options', unit: 'ns', way: 'defaults', measure: atOnce },
  { name: '… with fresh options', unit: 'ns', way: 'configured', measure: atOnce },
  {
    name: '… with options of 8 shapes',
    unit: 'ns',
    way: 'varied',
    measure: (call) => timePerCall((n) => call(succeed, n)),
  },
  { name: '… with `onRetry`', unit: 'ns', way: 'logged', measure: atOnce },
  { name: '… with `maxTime`', unit: 'ns', way: 'deadline', measure: atOnce },
  { name: '… with `attemptTimeout`', unit: 'ns', way: 'timeout', measure: atOnce },
  {
    name: '… with `signal`',
    unit: 'ns',
    way: 'abortable',
    measure(call) {
      const signal = newSignal()
      return timePerCall(() => call(succeed, signal))
    },
  },
  {
    name: '… with `isCb`',
    unit: 'ns',
    way: 'callback',
    measure: (call) => timePerCall(() => call(callBack)),
  },
  { name: '… with an `args` array that holds an object', unit: 'ns', way: 'withArgs', measure: atOnce },
  { name: '… with an `args` function', unit: 'ns', way: 'madeArgs', measure: atOnce },
  { name: '… with `until`', unit: 'ns', way: 'until', measure: atOnce },
  { name: '… through `retryTransient`', unit: 'ns', way: 'transient', measure: atOnce },
  {
    name: '… through `retryTransient`, with fresh options',
    unit: 'ns',
    way: 'transientConfigured',
    measure: atOnce,
  },
  { name: '… through `withRetry`', unit: 'ns', way: 'wrapped', measure: atOnce },
  {
    name: '… through `retrySync`',
    unit: 'ns',
    way: 'sync',
    measure: (call) => timePerCall(() => call(succeedNow)),
  },
  {
    name: 'Two failures, then success, no wait',
    unit: 'ns',
    way: 'immediate',
    measure(call) {
      let attempts = 0
      const everyThird = async () => {
        if (++attempts % 3) throw error
        return 1
      }
      return timePerCall(() => call(everyThird))
    },
  },
  {
    name: 'Heap for each of 100,000 waiting calls',
    unit: 'B',
    way: 'waiting',
    slow: true,
    measure: heapPerCall(),
  },
  {
    name: '… each with an Error of its own',
    unit: 'B',
    way: 'waiting',
    slow: true,
    measure: heapPerCall(() => new Error('down')),
  },
  {
    name: '… all on one signal',
    unit: 'B',
    way: 'abortable',
    slow: true,
    only: 'steady-retry',
    measure(call) {
      const signal = newSignal()
      return heapPerCall()((fn) => call(fn, signal))
    },
  },
  {
    name: 'CPU to start 30,000 waiting calls on one signal',
    unit: 'ms',
    way: 'abortable',
    slow: true,
    measure: cpuToStart(30_000),
  },
  {
    name: '… 300,000',
    unit: 'ms',
    way: 'abortable',
    slow: true,
    only: 'steady-retry',
    measure: cpuToStart(300_000),
  },
  {
    name: 'Heap growth over a million attempts in one call',
    unit: 'B',
    way: 'defaults',
    slow: true,
    only: 'steady-retry',
    async measure() {
      const { retry } = await import('../dist/index.js')
      let attempts = 0
      let before
      const growthAtTheEnd = async () => {
        if (++attempts === 20_000) before = heapUsed()
        if (attempts < 1_020_000) throw { attempts }
        return heapUsed() - before
      }
      return retry(growthAtTheEnd, { retriesMax: Infinity, maxTime: 1e9, signal: newSignal(), onRetry() {} })
    },
  },
]

export const fetchScenarios = [
  {
    name: 'Client CPU for a GET that succeeds',
    unit: 'µs',
    way: 'request',
    slow: true,
    measure: cpuPerRequest(() => {}),
  },
  {
    name: '… for a PUT with headers, a body and a signal',
    unit: 'µs',
    way: 'request',
    slow: true,
    measure: cpuPerRequest(() => ({
      method: 'PUT',
      headers: { 'Content-Type': 'application/json' },
      body: '{"id":1}',
      signal: new AbortController().signal,
    })),
  },
]
