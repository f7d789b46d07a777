import { readConfig } from '../core/options.js'
import { retryRules } from '../core/rules.js'
import type { Settings } from '../core/settings.js'
import type { Fetch } from './request.js'

interface HttpOptions {
  statuses: number[]
  methods: string[]
  fetch: Fetch
}

/** Checks the config of `retryFetch` and fills in its defaults. `settings` is the part that `retry` knows. */
export function readFetchConfig(config: unknown): HttpOptions & { settings: Settings } {
  const {
    statuses = [408, 429, 500, 502, 503, 504],
    methods = ['GET', 'HEAD', 'OPTIONS', 'PUT', 'DELETE'],
    fetch = globalThis.fetch,
    interval = 250,
    jitter = 'equal',
    maxBackoff = 60_000,
    ...rest
  } = readConfig<Settings & Partial<HttpOptions>>(config ?? {}, fetchRules)
  return { statuses: [...statuses], methods, fetch, settings: { interval, jitter, maxBackoff, ...rest } }
}

function fetchRules(name: string, value: unknown): true | string {
  const isListOf = (test: (item: unknown) => boolean): boolean => Array.isArray(value) && value.every(test)
  switch (name) {
    case 'statuses':
      return (
        isListOf((item) => typeof item === 'number' && /^[1-9]\d\d$/.test(`${item}`)) ||
        'an array of three-digit numbers'
      )
    case 'methods':
      return isListOf((item) => typeof item === 'string') || 'an array of strings'
    case 'fetch':
      return typeof value === 'function' || 'a function'
    case 'isCb':
      return value === false || 'left out of retryFetch'
    default:
      return retryRules(name, value)
  }
}
