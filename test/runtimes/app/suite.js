// The smoke suite that every runtime runs. It may use only what they all have.

function same(actual, expected) {
  const [got, wanted] = [actual, expected].map((value) => JSON.stringify(value))
  if (got !== wanted) throw new Error(`expected ${wanted}, got ${got}`)
}

const hang = () => new Promise(() => {})
const failure = (promise) =>
  promise.then(
    () => same('resolved', 'rejected'),
    (error) => error,
  )

function flaky(failures) {
  let calls = 0
  return () => {
    if (calls++ < failures) throw new Error(`failure ${calls}`)
    return calls
  }
}

/**
 * Returns 'ok' or the error for each check.
 *
 * @param load - Loads an entry by its subpath, '' for the root.
 * @param origin - The server of ../server.js.
 * @param mayBlock - Whether this thread may block.
 */
export async function smoke(load, origin, mayBlock) {
  const entries = await Promise.all(['', 'budget', 'delays', 'fetch', 'sync', 'transient', 'wrap'].map(load))
  const {
    retry,
    default: byDefault,
    createBudget,
    delays,
    seconds,
    retryFetch,
    retrySync,
    retryTransient,
    withRetry,
  } = Object.assign({}, ...entries)
  const route = (...steps) => `${origin}/steps/${crypto.randomUUID()}/${steps.join('/')}`
  const quick = { interval: 1 }

  const checks = {
    async 'waits and hooks'() {
      const waits = []
      const config = {
        strategy: 'fibonacci',
        interval: 2,
        retriesMax: 5,
        onRetry: ({ delay }) => waits.push(delay),
      }
      same([await retry(flaky(4), config), waits, byDefault === retry], [5, [2, 2, 4, 6], true])
    },
    async callbacks() {
      const next = flaky(1)
      same(await retry((a, done) => done(null, a, next()), ['a'], { isCb: 'all' }), ['a', 2])
    },
    async 'bad input'() {
      same((await failure(retry(hang, { retries: 1 }))).name, 'TypeError')
    },
    async timeouts() {
      const signals = []
      const error = await failure(retry(hang, ({ signal }) => [signals.push(signal)], { attemptTimeout: 5 }))
      same([error.name, signals.map(({ aborted }) => aborted)], ['TimeoutError', [true, true, true]])
      same((await failure(retry(hang, { maxTime: 5, maxTimeError: 'slow' }))).message, 'slow')
    },
    async 'a shared signal, and a wait too long for one timer'() {
      const controller = new AbortController()
      const config = { signal: controller.signal, strategy: () => 2 ** 32 }
      const calls = [1, 2].map(() => failure(retry(flaky(1), config)))
      setTimeout(() => controller.abort('stop'), 20)
      same(await Promise.all(calls), ['stop', 'stop'])
    },
    async 'zero waits let a timer run'() {
      let fired = false
      setTimeout(() => (fired = true), 1)
      same(await retry(() => fired, { until: Boolean, retriesMax: 1e6 }), true)
    },
    async budget() {
      const budget = createBudget({ maxTokens: 4 })
      same(
        [await retry(flaky(9), { budget, fallback: ({ reason }) => reason }), budget.tokens],
        ['budget', 2],
      )
    },
    delays() {
      same([...delays({ interval: seconds(1) })], [1000, 2000])
    },
    async wrap() {
      const next = flaky(2)
      const owner = {
        base: 10,
        add: withRetry(function add(n) {
          return this.base + n + next()
        }),
      }
      same([await owner.add(1), owner.add.name], [14, 'add'])
    },
    async sync() {
      same(retrySync(flaky(2)), 3)
      const outcome = await (async () => retrySync(flaky(2), quick))().catch(
        ({ message }) => /may not block/.test(message) && 'refused',
      )
      same(outcome, mayBlock ? 3 : 'refused')
    },
    async "transient knows this runtime's network errors"() {
      const reasonFor = (url) =>
        retryTransient(({ signal }) => fetch(url, { signal }), { ...quick, fallback: ({ reason }) => reason })
      same(await reasonFor(await (await fetch(`${origin}/closed-port`)).text()), 'retriesMax')
      same(await reasonFor(route(...Array(20).fill('reset'))), 'retriesMax')
      same(await reasonFor('http://['), 'retryable')
    },
    async 'fetch through a reset, a hang and an endless 503'() {
      const response = await retryFetch(route('reset', 'hang', 'endless', 'echo'), null, {
        ...quick,
        retriesMax: 4,
        attemptTimeout: 1500,
      })
      same([response.status, await response.text()], [200, ''])
    },
    async 'fetch resends a body'() {
      const init = { method: 'PUT', body: 'whole' }
      const bytes = { method: 'PUT', body: new TextEncoder().encode('whole') }
      for (const args of [
        [route('busy', 'echo'), init],
        [route('busy', 'echo'), bytes],
        [new Request(route('busy', 'echo'), init), null],
      ]) {
        same(await (await retryFetch(...args, quick)).text(), 'whole')
      }
      same((await retryFetch(new Request(route('busy', 'echo')), null, quick)).status, 200)
    },
    async 'fetch follows a 307 with the body of a Request'() {
      const request = new Request(route('busy', 'redirect', 'echo'), { method: 'PUT', body: 'whole' })
      same(await (await retryFetch(request, null, quick)).text(), 'whole')
    },
    async 'fetch with readBody gets past a body that is cut, and one that never ends'() {
      const url = route('cut', 'endless', 'redirect', 'busy')
      const response = await retryFetch(url, null, { ...quick, readBody: true, attemptTimeout: 1500 })
      same(
        [response.status, response.url, response.redirected, await response.text()],
        [503, url, true, 'busy'],
      )
      same((await retryFetch(route('empty'), null, { readBody: true })).status, 204)
    },
    async 'fetch tries a lasting failure once, where the runtime tells the cause'() {
      const config = { ...quick, fallback: ({ errors }) => errors.length }
      const loop = route(...Array(400).fill('redirect'))
      const attempts = [
        await retryFetch(await (await fetch(`${origin}/self-signed`)).text(), null, config),
        await retryFetch(loop, { redirect: 'error' }, config),
        await retryFetch(loop, null, config),
      ]
      same(attempts, globalThis.process ? [1, 1, 1] : [3, 3, 3])
    },
    async 'fetch gives up with the last response'() {
      same((await retryFetch(route('busy', 'echo'), { method: 'POST' })).status, 503)
      same(await (await retryFetch(route('later', 'echo'))).text(), 'later')
    },
    async 'fetch aborts a body'() {
      const controller = new AbortController()
      const response = await retryFetch(route('endless'), { signal: controller.signal }, { retriesMax: 1 })
      const reading = failure(response.text())
      controller.abort()
      same((await reading).name, 'AbortError')
    },
  }

  const results = {}
  for (const [name, check] of Object.entries(checks)) {
    try {
      await check()
      results[name] = 'ok'
    } catch (error) {
      results[name] = `${error}`
    }
  }
  return results
}
