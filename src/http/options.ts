import { type Entry, retryOptionsBut, retryRules } from '../core/rules.js'
import type { Settings } from '../types/settings.js'

export type Fetch = (input: string | Request, init: RequestInit) => Promise<Response>

/** A checked copy of the config of `retryFetch`. */
export interface FetchSettings extends Settings {
  statuses?: number[]
  methods?: string[]
  fetch?: Fetch
  readBody?: boolean
}

export const STATUSES = [408, 429, 500, 502, 503, 504]

/** The idempotent methods of RFC 9110, section 9.2.2, but for TRACE, which `fetch` forbids. */
export const METHODS = ['GET', 'HEAD', 'OPTIONS', 'PUT', 'DELETE']

const ENTRY: Entry = {
  options: () => [...retryOptionsBut('isCb'), 'statuses', 'methods', 'fetch', 'readBody'],
  waitsByDefault: true,
}

export function fetchRules(name: string, value: unknown): true | string {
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
    case 'readBody':
      return typeof value === 'boolean' || 'a boolean'
    case 'isCb':
      return value === false || 'left out of retryFetch'
    default:
      return retryRules(name, value, ENTRY)
  }
}
