import nodeFetch from 'node-fetch'
import { type FetchConfig, retryFetch } from 'steady-retry/fetch'
import { fetch as undiciFetch } from 'undici'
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
