import nodeFetch from 'node-fetch'
import { type FetchConfig, retryFetch } from 'steady-retry/fetch'
import { fetch as undiciFetch } from 'undici'
import { exactly } from './expect.js'

exactly<Response>()(await retryFetch('/', null, { fetch: undiciFetch }))
exactly<Response | null>()(await retryFetch('/', null, { fetch: nodeFetch, fallback: () => null }))
export const configs: FetchConfig[] = [
  { fetch: undiciFetch },
  { fetch: nodeFetch },
  { fetch },
  { fetch: retryFetch },
]
