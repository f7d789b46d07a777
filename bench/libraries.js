/**
 * Each library's own way to do the same things. A way that a library lacks is left out.
 *
 * - `defaults(fn)`: no options.
 * - `configured(fn)`: 3 attempts, 100 ms, doubling, from options written at the call.
 * - `varied(fn, n)`: as `configured`, with the nth of several shapes of options, as a large program has.
 * - `transient(fn)`, `transientConfigured(fn)`: only errors that a predicate accepts, and the same with 5 attempts.
 * - `callback(fn)`: `fn` takes an error-first callback.
 * - `withArgs(fn)`: `fn` gets a URL and an object. A library that takes no arguments has an arrow function.
 * - `madeArgs(fn)`: the same, but the object is made for each attempt, from what the library tells of that attempt.
 * - `until(fn)`: a predicate judges the result.
 * - `wrapped(fn)`: a function that was wrapped once.
 * - `sync(fn)`: blocking, with no options.
 * - `immediate(fn)`: 3 attempts, no wait.
 * - `waiting(fn)`, `abortable(fn, signal)`: a wait of 30 s.
 * - `logged(fn)`, `deadline(fn)`, `timeout(fn)`: with a failure hook, a limit for the call, a limit for each attempt.
 */
const WAIT = 30_000
const log = () => {}
const isReset = (error) => error.code === 'ECONNRESET'
const PATH = '/users/42'
const options = { method: 'PUT', headers: { accept: 'application/json' }, body: '{}' }
const apply = (fn) => fn()

/** Every selection of `options`, in turn, as a fresh object. */
function shapesOf(options) {
  const entries = Object.entries(options)
  const literals = Array.from(
    { length: 2 ** entries.length },
    (_, mask) =>
      new Function(
        `return ${JSON.stringify(Object.fromEntries(entries.filter((_, bit) => mask & (1 << bit))))}`,
      ),
  )
  return (n) => literals[n % literals.length]()
}

async function handWritten(fn, attempts, interval) {
  for (let attempt = 1; ; attempt++) {
    try {
      return await fn()
    } catch (error) {
      if (attempt >= attempts) throw error
    }
    if (interval) await new Promise((resolve) => setTimeout(resolve, interval * 2 ** (attempt - 1)))
  }
}

export const libraries = {
  async 'steady-retry'() {
    const { retry } = await import('../dist/index.js')
    const { retryTransient } = await import('../dist/transient.js')
    const { retrySync } = await import('../dist/sync.js')
    const { withRetry } = await import('../dist/wrap.js')
    const shape = shapesOf({ retriesMax: 3, interval: 100, factor: 2 })
    return {
      defaults: (fn) => retry(fn),
      transient: (fn) => retryTransient(fn),
      transientConfigured: (fn) => retryTransient(fn, { retriesMax: 5 }),
      callback: (fn) => retry(fn, { isCb: true }),
      withArgs: (fn) => retry(fn, [PATH, options]),
      madeArgs: (fn) => retry(fn, ({ currentRetry }) => [PATH, { currentRetry }]),
      until: (fn) => retry(fn, { until: Boolean }),
      wrapped: withRetry(apply, { retriesMax: 3, interval: 100 }),
      sync: (fn) => retrySync(fn),
      configured: (fn) => retry(fn, { retriesMax: 3, interval: 100, factor: 2 }),
      varied: (fn, n) => retry(fn, shape(n)),
      immediate: (fn) => retry(fn),
      waiting: (fn) => retry(fn, { retriesMax: 3, interval: WAIT }),
      abortable: (fn, signal) => retry(fn, { interval: WAIT, signal }),
      logged: (fn) => retry(fn, { onRetry: log }),
      deadline: (fn) => retry(fn, { maxTime: WAIT }),
      timeout: (fn) => retry(fn, { attemptTimeout: WAIT }),
    }
  },

  async 'async-await-retry'() {
    const { default: retry } = await import('async-await-retry')
    const shape = shapesOf({ retriesMax: 3, interval: 100, factor: 2 })
    return {
      defaults: (fn) => retry(fn),
      callback: (fn) => retry(fn, undefined, { isCb: true }),
      withArgs: (fn) => retry(fn, [PATH, options]),
      configured: (fn) => retry(fn, undefined, { retriesMax: 3, interval: 100, factor: 2 }),
      varied: (fn, n) => retry(fn, undefined, shape(n)),
      immediate: (fn) => retry(fn),
      waiting: (fn) => retry(fn, undefined, { retriesMax: 3, interval: WAIT }),
      logged: (fn) => retry(fn, undefined, { onAttemptFail: log }),
    }
  },

  async 'es-toolkit'() {
    const { retry } = await import('es-toolkit')
    const shape = shapesOf({ retries: 2, delay: 100, signal: null })
    return {
      defaults: (fn) => retry(fn),
      withArgs: (fn) => retry(() => fn(PATH, options)),
      configured: (fn) => retry(fn, { retries: 2, delay: 100 }),
      varied: (fn, n) => retry(fn, shape(n)),
      immediate: (fn) => retry(fn, 2),
      waiting: (fn) => retry(fn, { retries: 2, delay: WAIT }),
      abortable: (fn, signal) => retry(fn, { delay: WAIT, signal }),
      logged: (fn) => retry(fn, { shouldRetry: log }),
    }
  },

  async 'p-retry'() {
    const { default: retry, makeRetriable } = await import('p-retry')
    const shape = shapesOf({ retries: 2, minTimeout: 100, factor: 2 })
    return {
      defaults: (fn) => retry(fn),
      transient: (fn) => retry(fn, { shouldRetry: ({ error }) => isReset(error) }),
      transientConfigured: (fn) => retry(fn, { retries: 4, shouldRetry: ({ error }) => isReset(error) }),
      withArgs: (fn) => retry(() => fn(PATH, options)),
      madeArgs: (fn) => retry((attempt) => fn(PATH, { attempt })),
      wrapped: makeRetriable(apply, { retries: 2, minTimeout: 100 }),
      configured: (fn) => retry(fn, { retries: 2, minTimeout: 100, factor: 2 }),
      varied: (fn, n) => retry(fn, shape(n)),
      immediate: (fn) => retry(fn, { retries: 2, minTimeout: 0 }),
      waiting: (fn) => retry(fn, { retries: 2, minTimeout: WAIT }),
      abortable: (fn, signal) => retry(fn, { minTimeout: WAIT, signal }),
      logged: (fn) => retry(fn, { onFailedAttempt: log }),
      deadline: (fn) => retry(fn, { maxRetryTime: WAIT }),
    }
  },

  // Its policies are made to be reused, so they are built once, except where the options are to be fresh.
  async cockatiel() {
    const {
      retry,
      handleAll,
      handleWhen,
      handleWhenResult,
      timeout,
      wrap,
      ConstantBackoff,
      ExponentialBackoff,
    } = await import('cockatiel')
    const plain = retry(handleAll, { maxAttempts: 2 })
    const transient = retry(handleWhen(isReset), { maxAttempts: 2 })
    const until = retry(
      handleWhenResult((result) => !result),
      { maxAttempts: 2 },
    )
    const waiting = retry(handleAll, { maxAttempts: 2, backoff: new ConstantBackoff(WAIT) })
    const logged = retry(handleAll, { maxAttempts: 2 })
    logged.onRetry(log)
    const deadline = wrap(timeout(WAIT, 'aggressive'), plain)
    const eachAttempt = wrap(plain, timeout(WAIT, 'aggressive'))
    return {
      defaults: (fn) => plain.execute(fn),
      transient: (fn) => transient.execute(fn),
      transientConfigured: (fn) => retry(handleWhen(isReset), { maxAttempts: 4 }).execute(fn),
      withArgs: (fn) => plain.execute(() => fn(PATH, options)),
      madeArgs: (fn) => plain.execute(({ attempt }) => fn(PATH, { attempt })),
      until: (fn) => until.execute(fn),
      configured: (fn) =>
        retry(handleAll, {
          maxAttempts: 2,
          backoff: new ExponentialBackoff({ initialDelay: 100, exponent: 2 }),
        }).execute(fn),
      immediate: (fn) => plain.execute(fn),
      waiting: (fn) => waiting.execute(fn),
      logged: (fn) => logged.execute(fn),
      deadline: (fn) => deadline.execute(fn),
      timeout: (fn) => eachAttempt.execute(fn),
    }
  },

  async 'async-retry'() {
    const { default: retry } = await import('async-retry')
    const shape = shapesOf({ retries: 2, minTimeout: 100, factor: 2 })
    return {
      defaults: (fn) => retry(fn),
      configured: (fn) => retry(fn, { retries: 2, minTimeout: 100, factor: 2 }),
      varied: (fn, n) => retry(fn, shape(n)),
      immediate: (fn) => retry(fn, { retries: 2, minTimeout: 0, randomize: false }),
      waiting: (fn) => retry(fn, { retries: 2, minTimeout: WAIT }),
      logged: (fn) => retry(fn, { onRetry: log }),
      deadline: (fn) => retry(fn, { maxRetryTime: WAIT }),
    }
  },

  'bare await': () => ({ defaults: (fn) => fn() }),

  'hand-written loop': () => ({
    defaults: (fn) => handWritten(fn, 3, 0),
    immediate: (fn) => handWritten(fn, 3, 0),
    waiting: (fn) => handWritten(fn, 3, WAIT),
  }),
}

/** `request(url, init)`: a request with the client's default retries. */
export const fetchClients = {
  async retryFetch() {
    const { retryFetch } = await import('../dist/fetch.js')
    return { request: retryFetch }
  },
  'bare fetch': () => ({ request: fetch }),
  ky: async () => ({ request: (await import('ky')).default }),
  async ofetch() {
    const { ofetch } = await import('ofetch')
    return { request: (url, init) => ofetch.raw(url, { ...init, responseType: 'stream' }) }
  },
}
