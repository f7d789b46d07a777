import type { AttemptInfo } from '../types/info.js'
import type { Settings } from '../types/settings.js'
import { type Guarded, holdsUsed } from './guard.js'
import { readConfig } from './options.js'
import { refuse, refuseResult } from './refuse.js'
import type { Rules } from './rules.js'
import { type ArgumentList, isList } from './values.js'

/** The state of one call. */
export interface Call extends Guarded {
  fn: (...args: unknown[]) => unknown
  args: ArgumentList | ((attempt: AttemptInfo) => unknown)
  settings: Settings
  /** The latest attempt's index. */
  currentRetry: number
  /** The wait before the latest attempt that has failed. */
  lastDelay: number
  /** The latest wait: the coming one after a failure, and the one just over during an attempt. */
  delay: number
  /** The least wait that its error asked for. */
  leastDelay: number
  /** The time that timers have proved to have passed. The clock can trail it: fake timers may leave it real. */
  elapsedByTimers: number
  /** The clock's reading at the start. It is taken only if something can ask for the duration. */
  startedAt?: number
  /** The latest failures, kept only if something can ask for them, since an outage leaves many calls waiting. */
  errors?: unknown[]
  /** How many of them to keep. */
  errorsKept: number
  /** Left out by an entry that makes its own `args`, so that neither its calls nor its bundle pay for it. */
  guard: typeof holdsUsed | undefined
  /** Set by an entry that knows from the start that there must be no second attempt. */
  isUnrepeatable?: boolean
  /** Set by an entry that cannot do without an attempt's signal. */
  newController?: () => AbortController
  /** Tells an entry that an attempt is over, `until` included, before anything is decided. */
  afterAttempt?: (isAbandoned: boolean) => void
}

/** Checks the parameters of `retry` or `retrySync`, whose second may be `args` or `config`. */
export function readCall(fn: unknown, args: unknown, config: unknown, rules?: Rules): Call {
  checkFn(fn)
  if (args != null && typeof args !== 'function' && !isList(args)) {
    if (config != null || typeof args !== 'object') refuse('args', 'an array or a function', args)
    config = args
    args = undefined
  }
  const settings = config == null ? {} : readConfig(config, rules)
  return newCall(fn, args as Call['args'], settings, holdsUsed)
}

export function checkFn(fn: unknown): asserts fn is Call['fn'] {
  if (typeof fn !== 'function') refuse('fn', 'a function', fn)
}

/** Makes a call from what has been checked. */
export function newCall(fn: Call['fn'], args: Call['args'], settings: Settings, guard?: Call['guard']): Call {
  // Only `onGiveUp` and `fallback` can read more than the last failure, and a failure may hold a large result.
  const errorsKept = (settings.onGiveUp ?? settings.fallback) ? 100 : 1
  return {
    fn,
    args,
    settings,
    guard,
    errorsKept,
    currentRetry: 0,
    lastDelay: 0,
    delay: 0,
    leastDelay: 0,
    elapsedByTimers: 0,
    timeouts: 0,
  }
}

/** Checks what an `args` function gave. One that has forgotten its `return` must not pass for no arguments. */
export function checkList(value: unknown): ArgumentList {
  return isList(value) ? value : refuseResult('args', 'an array', value)
}

/** Thrown in place of an attempt that would be given something used. */
export const UNREPEATABLE = {}

/** Every attempt calls `fn` here. */
export function callFn(call: Call, list: ArgumentList): unknown {
  const { fn } = call
  if (!list) return fn()
  if (call.guard?.(call, list, true)) throw UNREPEATABLE
  // Not by `fn.apply`: `fn` may have no prototype, or be a Proxy that makes up whatever is read from it.
  return Reflect.apply(fn, undefined, list)
}

/** The clock's reading. Jest 26's sandbox has no `performance`. */
export function now(): number {
  return (globalThis.performance ?? Date).now()
}

/** The controller of an attempt's signal. That sandbox has no AbortController either. */
export function attemptController(call: Call): AbortController | undefined {
  return typeof AbortController === 'function' ? new AbortController() : call.newController?.()
}

export function duration(call: Call): number {
  return Math.max(now() - (call.startedAt as number), call.elapsedByTimers)
}
