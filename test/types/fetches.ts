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
