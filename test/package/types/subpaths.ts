import retry, { type Budget, type RetryConfig } from 'steady-retry'
import { createBudget } from 'steady-retry/budget'
import { delays, minutes, seconds } from 'steady-retry/delays'
import { type FetchConfig, type HttpStatusError, retryFetch } from 'steady-retry/fetch'
import { retrySync } from 'steady-retry/sync'
import {
  isTransient,
  retryAfterMs,
  retryTransient,
  statusOf,
  type TransientConfig,
} from 'steady-retry/transient'
import { withRetry } from 'steady-retry/wrap'
import { exactly } from './expect.js'

declare function pad(text: string, width: number): string
declare function peek(): string | null
declare function query(this: { url: string }, sql: string, limit?: number): Promise<number[]>
declare function send(text: string, done: (error: Error | null, id: number) => void): void
declare function decode(text: string): Uint8Array
declare function decode(bytes: Uint8Array): string
const shared: RetryConfig = { interval: seconds(1), maxTime: minutes(1) }

// budget
const budget = createBudget({ maxTokens: 10, tokenRatio: undefined })
exactly<Budget>()(budget)
retry(peek, { budget })
// @ts-expect-error tokens can only be read
budget.tokens = 5

// delays
exactly<number[]>()([...delays(shared)])
// @ts-expect-error an unknown option
delays({ retries: 5 })

// sync
exactly<string>()(retrySync(pad, ['a', 2]))
exactly<string>()(retrySync(decode, [new Uint8Array()]))
exactly<string | null>()(retrySync(peek, { budget }))
exactly<string | undefined>()(
  retrySync(peek, { until: (text): text is string => text !== null, fallback: () => undefined }),
)
export const generic = <T>(read: () => T): T => retrySync(read)
// @ts-expect-error too few arguments
retrySync(pad, ['a'])
exactly<string>()(retrySync(pad, () => ['a', 2], { retryIf: Boolean, retryAfter: () => 5 }))
// @ts-expect-error args cannot be async here
retrySync(pad, async () => ['a', 2])
// @ts-expect-error nothing can abort it
retrySync(peek, { signal: AbortSignal.abort() })
// @ts-expect-error nor time an attempt out
retrySync(peek, { attemptTimeout: 5 })
// @ts-expect-error nor await a hook
retrySync(peek, { onAttemptFail: async () => true })
// @ts-expect-error a hook that returns nothing
retrySync(peek, { onAttemptFail: () => {} })

// wrap
const client = { url: 'db', query: withRetry(query, shared) }
exactly<number[]>()(await client.query('select', 1))
exactly<string | null>()(await withRetry(pad, { fallback: () => null })('a', 2))
exactly<string>()(await withRetry(peek, { until: (text): text is string => text !== null })())
exactly<number>()(await withRetry(send, { isCb: true })('hello'))
exactly<string>()(await withRetry(decode)(new Uint8Array()))
exactly<Uint8Array>()(await withRetry(decode, { until: (result) => result.length > 0 })('text'))
export const nameable = [withRetry(decode), withRetry(pad, { fallback: () => null }), budget, retry, delays()]
exactly<number>()(await withRetry(async (page: number = 1) => page)())
export const asFetch: typeof fetch = withRetry(fetch, shared)
// biome-ignore lint/suspicious/noExplicitAny: the subject
declare const untyped: any
exactly<unknown>()(await withRetry(untyped, shared)(1))
// @ts-expect-error the wrong argument
client.query(1)
// @ts-expect-error the wrong this
withRetry(query)('select')
// @ts-expect-error no overload takes this
withRetry(decode)(1)
// @ts-expect-error an unknown option
withRetry(pad, { retries: 1 })

// transient
type User = { id: number }
declare function get<Body>(path: string, options?: { signal: AbortSignal }): Promise<Body>
exactly<string | null>()(await retryTransient(peek, shared))
exactly<User>()(await retryTransient(({ signal }) => get<User>('/', { signal })))
exactly<User>()(await retryTransient<User>(() => get('/')))
exactly<User>()(
  await retryTransient<User>(() => get('/'), { until: ({ id }) => id > 0, fallback: () => ({ id: 0 }) }),
)
export const inferred: User = await retryTransient(({ signal }) => get('/', { signal }), { maxTime: 5 })
exactly<User | null>()(await retryTransient(() => get<User>('/'), { fallback: () => null }))
exactly<User | string>()(
  await retryTransient(() => get<User>('/'), { fallback: async ({ reason }) => reason.trim() }),
)
exactly<string>()(await retryTransient(peek, { until: (text): text is string => text !== null }))
exactly<string | null>()(
  await retryTransient(peek, { until: (text): text is string => text !== null, fallback: peek }),
)
exactly<User | string>()(await retryTransient(() => (peek() ? get<User>('/') : pad('', 1))))
export const anyLoader = <T>(load: () => Promise<T>): Promise<T> => retryTransient(load)
export const eitherKind = <T>(load: () => T | PromiseLike<T>, config: TransientConfig<T>): Promise<T> =>
  retryTransient<T>(load, config)
retry(peek, { retryIf: isTransient, retryAfter: retryAfterMs })
exactly<number | undefined>()(statusOf(null))
// @ts-expect-error the variable's type does not narrow the result
export const narrowedByWish: string = await retryTransient(peek)
// @ts-expect-error nor hide a fallback
export const hiddenFallback: User = await retryTransient(() => get<User>('/'), { fallback: () => null })
// @ts-expect-error it takes no callback
retryTransient(peek, { isCb: true })

// fetch
exactly<Response>()(await retryFetch('http://localhost/'))
exactly<Response>()(
  await retryFetch(new URL('http://localhost/'), null, { ...shared, fetch, statuses: [503] }),
)
exactly<Response | null>()(
  await retryFetch(new Request('http://localhost/'), {}, { until: ({ ok }) => ok, fallback: () => null }),
)
export const codeAndStatus = ({ code, response }: HttpStatusError): ['ERR_HTTP_STATUS', number] => [
  code,
  response.status,
]
export const inPlaceOfFetch: typeof fetch = retryFetch
declare const given: NonNullable<FetchConfig['fetch']>
exactly<Response>()(await given(new Request('/'), { method: 'PUT' }))
exactly<Response>()(await given('/', {}))
exactly<Promise<Response>>()(null as unknown as ReturnType<typeof given>)
exactly<[input: string | Request, init: RequestInit]>()(null as unknown as Parameters<typeof given>)
export const asFunction: (input: string | Request, init: RequestInit) => Promise<Response> = given
export const inPlace: FetchConfig[] = [
  { fetch: (input) => fetch(input) },
  { fetch: (...args) => fetch(...args) },
  {
    async fetch(input, init) {
      // @ts-expect-error init is not any
      init.missing
      init = { ...init, method: init.method?.toUpperCase() ?? 'GET' }
      input = typeof input === 'string' ? input.trim() : input.url
      return fetch(input, init)
    },
  },
]
// @ts-expect-error a fetch must give a response
retryFetch('/', null, { fetch: async () => 'text' })
// @ts-expect-error and take a URL
retryFetch('/', null, { fetch: async (_id: number) => new Response() })
// @ts-expect-error options come third
retryFetch('http://localhost/', { retriesMax: 5 })
// @ts-expect-error fetch takes no callback
retryFetch('http://localhost/', {}, { isCb: true })

// A program may take the type of a config from the function.
export const syncConfig: Parameters<typeof retrySync>[2] = { retriesMax: 3 }
export const transientConfig: Parameters<typeof retryTransient>[1] = { retriesMax: 3 }
export const boundSync = retrySync.bind(null, peek)
