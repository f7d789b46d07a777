import fs from 'node:fs'
import https from 'node:https'
import nodeFetch from 'node-fetch'
import { type FetchConfig, retryFetch } from 'steady-retry/fetch'
import { ProxyAgent, fetch as undiciFetch } from 'undici'
import { exactly } from './expect.js'

exactly<Response>()(await retryFetch('/', null, { fetch: undiciFetch }))
exactly<Response | null>()(await retryFetch('/', null, { fetch: nodeFetch, fallback: () => null }))
export const named: FetchConfig<never, typeof nodeFetch> = { fetch: nodeFetch, until: ({ ok }) => ok }
exactly<Response>()(await retryFetch('/', null, named))
exactly<Response>()(await retryFetch('/', null, { fetch: async () => ({ status: 200 }) }))

// What compiled before a library's fetch was allowed. With both sets of types, the global `fetch` has overloads.
export const either = (config: FetchConfig) => (config.fetch ?? fetch)('/', {})
export const derived: Parameters<typeof retryFetch>[2] = { fetch: (input, init) => fetch(input, init) }
retryFetch('/', null, { fetch: (...args) => fetch(...args) })
retryFetch('/', null, {
  fetch: (input, init) => fetch(input, { ...init, method: init.method?.trim() ?? 'GET' }),
})
retryFetch('/', null, { fetch: () => new Promise((resolve) => resolve(new Response())) })
retryFetch('/', null, { fetch: retryFetch })

// A wrapper can stand in for retryFetch, and call the fetch that it is given.
function wrapper<Fallback = never>(
  input: string | URL | Request,
  init?: RequestInit | null,
  config?: FetchConfig<Fallback> | null,
) {
  return retryFetch(input, init, { retriesMax: 5, ...config })
}
export const mine: typeof retryFetch = wrapper
export const bare: typeof retryFetch = (input, init, config) =>
  (config?.fetch ?? fetch)(`${input}`, init ?? {})
export const awaiting: typeof retryFetch = async (input, init, config) => {
  const response = await (config?.fetch ?? fetch)(`${input}`, init ?? {})
  console.log(response.status, await response.clone().text())
  return response
}
export const passing: typeof retryFetch = (input, init, config) => retryFetch(input, init, config)
export const generic = <Library>(config: FetchConfig<never, Library>) => retryFetch('/', null, config)
exactly<Response>()(await retryFetch<never, typeof nodeFetch>('/', null, { fetch: nodeFetch }))
exactly<Response>()(await mine('/', null, { fetch: undiciFetch }))
exactly<number | undefined>()((await named.fetch?.('/', {}))?.status)
// @ts-expect-error what a fetch gives needs a status
retryFetch('/', null, { fetch: async () => 'text' })
export const loosest: FetchConfig<never, (url: string, init: never) => Promise<{ status: number }>> = {
  fetch: nodeFetch,
}

// init takes the options of the fetch that is given, beside the usual ones.
const agent = new https.Agent()
const dispatcher = new ProxyAgent('http://127.0.0.1:8080')
const usual = { method: 'PUT', headers: new Headers(), body: new Blob([]), signal: AbortSignal.timeout(1) }
exactly<Response>()(await retryFetch('/', { agent }, { fetch: nodeFetch }))
exactly<Response>()(await retryFetch('/', { agent }, named))
exactly<Response>()(await retryFetch('/', { dispatcher }, { fetch: undiciFetch }))
retryFetch('/', { ...usual, agent, compress: false }, { fetch: nodeFetch, until: ({ ok }) => ok })
retryFetch('/', { ...usual, dispatcher }, { fetch: undiciFetch, onRetry: ({ delay }) => delay })
retryFetch('/', { agent: (url: URL) => url.protocol === 'https:' && agent }, { fetch: nodeFetch })
retryFetch('/', { method: 'PUT', body: fs.createReadStream('a.txt') }, { fetch: nodeFetch })
mine('/', { agent }, { fetch: nodeFetch })
// @ts-expect-error the global fetch would ignore it
retryFetch('/', { agent })
// @ts-expect-error also beside a config
retryFetch('/', { agent }, { retriesMax: 5 })
// @ts-expect-error or when it is named
retryFetch('/', { agent }, { fetch })
// @ts-expect-error and so would undici's
retryFetch('/', { agent }, { fetch: undiciFetch })
// @ts-expect-error an option keeps its type
retryFetch('/', { agent: 'proxy' }, { fetch: nodeFetch })

// An option of ours is refused in any init.
// biome-ignore lint/suspicious/noExplicitAny: the subject
declare const untyped: any, mock: (...args: any[]) => any
declare function open(url: string, init: Record<string, unknown>): Promise<Response>
declare function rival(url: string, init: RequestInit & { retriesMax?: number }): Promise<Response>
// @ts-expect-error node-fetch
retryFetch('/', { agent, retriesMax: 5 }, { fetch: nodeFetch })
// @ts-expect-error undici
retryFetch('/', { retriesMax: 5 }, { fetch: undiciFetch })
// @ts-expect-error a fetch of the type any
retryFetch('/', { retriesMax: 5 }, { fetch: untyped })
// @ts-expect-error a mock
retryFetch('/', { retriesMax: 5 }, { fetch: mock })
// @ts-expect-error which leaves the usual options their types
retryFetch('/', { method: 5 }, { fetch: mock })
// @ts-expect-error one that takes any option
retryFetch('/', { retriesMax: 5 }, { fetch: open })
// @ts-expect-error one that has an option of that name
retryFetch('/', { retriesMax: 5 }, { fetch: rival })
// @ts-expect-error one that takes no init
retryFetch('/', { retriesMax: 5 }, { fetch: async () => new Response() })
// @ts-expect-error a config of the type any
retryFetch('/', { retriesMax: 5 }, untyped)

// An arrow function gets the types of its parameters, beside any init.
export const logging: typeof retryFetch = (input, init, config) =>
  retryFetch(input, init, { ...config, fetch: (to, options) => fetch(to, options) })
export const replacing: typeof retryFetch = (input, init) =>
  retryFetch(input, init, { fetch: (to, options) => fetch(to, options) })
export const asFetch: typeof fetch = (input, init) =>
  retryFetch(input, init, { fetch: (to, options) => fetch(to, options) })
retryFetch('/', { method: 'PUT' }, { fetch: (to, options) => fetch(to, options) })
export const spreading: typeof retryFetch = (input, init, config) =>
  retryFetch(input, { ...init, method: init?.method ?? 'GET' }, { retriesMax: 5, ...config })
export const derivedInit: Parameters<typeof retryFetch>[1] = { method: 'PUT' }
export const backToInit: RequestInit | null | undefined = null as Parameters<typeof retryFetch>[1]
