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
 * @param host.load - Loads an entry by its subpath, '' for the root.
 * @param host.origin - The server of ../server.js.
 * @param host.mayBlock - Whether this thread may block.
 * @param host.runtime - 'process', 'browser', 'workerd' or 'edge'.
 */
export async function smoke({ load, origin, mayBlock, runtime }) {
  const entries = await Promise.all(['', 'budget', 'delays', 'fetch', 'sync', 'transient', 'wrap'].map(load))
  const {
    retry,
    default: byDefault,
    StopError,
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
  /** Waits until the server has seen a route's requests closed, and gives their number. */
  const closed = async (url) =>
    (await fetch(url.replace('steps', 'closed'), { signal: AbortSignal.timeout(10_000) })).json()

  const checks = {
    async 'a StopError'() {
      const stop = () => Promise.reject(new StopError(404))
      same(await failure(retryTransient(stop, { retryIf: () => true })), 404)
    },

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
      const cut = route('cut', 'busy')
      same(await retryTransient(async () => (await fetch(cut)).text(), quick), 'busy')
    },
    async "a fetch's own abort stops transient, and not fetch"() {
      function impatient(url) {
        const controller = new AbortController()
        setTimeout(() => controller.abort(), 20)
        return fetch(url, { signal: controller.signal })
      }
      const url = route(...Array(4).fill('hang'))
      const config = { ...quick, fallback: ({ errors }) => errors.map(({ name }) => name) }
      same(await retryTransient(() => impatient(url), config), ['AbortError'])
      same(await retryFetch(url, null, { ...config, fetch: impatient }), Array(3).fill('AbortError'))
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
        // The edge runtime's own `fetch` never sets `redirected`.
        [503, url, runtime !== 'edge', 'busy'],
      )
      same((await retryFetch(route('empty'), null, { readBody: true })).status, 204)
    },
    async 'fetch tries a permanent failure once, where the runtime tells the cause'() {
      const config = { ...quick, fallback: ({ errors }) => errors.length }
      const loop = route(...Array(400).fill('redirect'))
      const attempts = [
        await retryFetch(await (await fetch(`${origin}/self-signed`)).text(), null, config),
        await retryFetch(loop, null, config),
        // workerd does not know this mode.
        runtime === 'workerd' ? 1 : await retryFetch(loop, { redirect: 'error' }, config),
      ]
      same(attempts, runtime === 'browser' ? [3, 3, 3] : [1, 1, 1])
    },
    async 'fetch gives up with the last response'() {
      same((await retryFetch(route('busy', 'echo'), { method: 'POST' })).status, 503)
      same(await (await retryFetch(route('later', 'echo'))).text(), 'later')
    },
    async 'fetch stops a request whose body stalls while until reads it'() {
      const url = route('stall', 'stall')
      const until = async (response) => (await response.clone().json()).done
      const error = await failure(
        retryFetch(url, null, { ...quick, retriesMax: 2, attemptTimeout: 500, until }),
      )
      same(error.code, 'ERR_ATTEMPT_TIMEOUT')
      same(await closed(url), 2)
    },
    async 'fetch gives the last 503 when maxTime passes, also to a BYOB reader'() {
      const read = async ({ body }) => {
        const { value } = await body.getReader({ mode: 'byob' }).read(new Uint8Array(9))
        return new TextDecoder().decode(value)
      }
      const kept = () =>
        retryFetch(route('busy', 'stall'), null, { ...quick, maxTime: 750, until: (r) => r.json() })
      const responses = await Promise.all([kept(), kept()])
      same([responses[0].status, await responses[0].text(), await read(responses[1])], [503, 'busy', 'busy'])
    },
    async 'fetch fails a body that was kept for maxTime, if it is cut or aborted'() {
      const keeping = { ...quick, maxTime: 750, statuses: [200] }
      await failure((await retryFetch(route('cut', 'hang'), null, keeping)).text())

      const controller = new AbortController()
      const url = route('endless', 'hang')
      const response = await retryFetch(url, { signal: controller.signal }, { ...quick, maxTime: 750 })
      const reading = failure(response.text())
      controller.abort()
      // Chromium has one error for whatever fails a body that a script supplies.
      same((await reading).name, runtime === 'browser' ? 'TypeError' : 'AbortError')
      same(await closed(url), 2)
    },
    async 'fetch stops a request after until has read part of a clone and cancelled it'() {
      async function until(response) {
        const reader = response.clone().body.getReader()
        await reader.read()
        await Promise.all([reader.cancel(), hang()])
      }
      const url = route('stall', 'stall')
      const config = { ...quick, retriesMax: 2, attemptTimeout: 500, until }
      same(
        [(await failure(retryFetch(url, null, config))).code, await closed(url)],
        ['ERR_ATTEMPT_TIMEOUT', 2],
      )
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
