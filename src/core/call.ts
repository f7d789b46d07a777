import type { AttemptInfo } from '../types/info.js'
import { refuse } from './errors.js'
import { readConfig } from './options.js'
import type { Rules } from './rules.js'
import type { Settings } from './settings.js'

export type List = ArrayLike<unknown> | null | undefined

/** The state of one call. */
export interface Call {
  fn: (...args: unknown[]) => unknown
  args: List | ((attempt: AttemptInfo) => unknown)
  settings: Settings
  /** The latest attempt's index. */
  currentRetry: number
  /** The wait before that attempt. */
  lastDelay: number
  /** The wait after it. */
  delay: number
  /** The least wait that its error asked for. */
  leastDelay: number
  /** The time that timers have proved to have passed. The clock can trail it: fake timers may leave it real. */
  timed: number
  /** The clock's reading at the start. It is not taken where nothing can ask for the duration. */
  startedAt?: number
  /** The latest failures. They are not kept where nothing can ask for them, since an outage leaves many calls waiting. */
  errors?: unknown[]
}

const NO_SETTINGS: Settings = {}

export function createCall(fn: Call['fn'], args: Call['args'], settings: Settings): Call {
  return { fn, args, settings, currentRetry: 0, lastDelay: 0, delay: 0, leastDelay: 0, timed: 0 }
}

/** Checks the parameters of a call, whose second may be `args` or `config`. */
export function readCall(fn: unknown, args: unknown, config: unknown, rules?: Rules): Call {
  if (typeof fn !== 'function') refuse('fn', 'a function', fn)
  if (typeof args !== 'function' && !isList(args)) {
    if (config != null || typeof args !== 'object') refuse('args', 'an array or a function', args)
    config = args
    args = undefined
  }
  const settings = config == null ? NO_SETTINGS : readConfig(config, rules)
  return createCall(fn as Call['fn'], args as Call['args'], settings)
}

function isList(value: unknown): value is List {
  return (
    value == null || (typeof value === 'object' && typeof (value as ArrayLike<unknown>).length === 'number')
  )
}

/** Checks what an `args` function gave. */
export function checkList(value: unknown): List {
  return isList(value) ? value : refuse('args result', 'an array', value)
}

export function duration(call: Call): number {
  return Math.max(performance.now() - (call.startedAt as number), call.timed)
}
