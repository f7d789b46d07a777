import { aBoolean, aFunction } from '../core/rules.js'
import { entryRules } from '../subpaths/entry-rules.js'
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

const isListOf = (value: unknown, test: (item: unknown) => boolean): boolean =>
  Array.isArray(value) && value.every(test)
const isStatus = (item: unknown): boolean => typeof item === 'number' && /^[1-9]\d\d$/.test(`${item}`)

export const fetchRules = /* @__PURE__ */ entryRules('retryFetch', ['isCb'], {
  statuses: (value) => isListOf(value, isStatus) || 'an array of three-digit numbers',
  methods: (value) => isListOf(value, (item) => typeof item === 'string') || 'an array of strings',
  fetch: aFunction,
  readBody: aBoolean,
})
