import type { AttemptInfo, GiveUpInfo, GiveUpReason, SuccessInfo } from '../types/info.js'
import { refuse } from './errors.js'
import { readConfig, type Settings } from './options.js'
import type { Rules } from './rules.js'

type List = ArrayLike<unknown> | null | undefined

/** The state of one call. It starts with as little as it can, since an outage leaves many calls waiting. */
export interface Call {
  fn: (...args: unknown[]) => unknown
  args: List | ((attempt: AttemptInfo) => unknown)
  settings: Settings
  /** The latest attempt's index, and the waits before and after it. */
  currentRetry: number
  lastDelay: number
  delay: number
  /** The time that timers have proved to have passed. The clock can trail it: fake timers may leave it real. */
  timed: number
  /** Set only if a hook or a deadline can ask for the duration. */
  startedAt?: number
  /** The latest failures. Only a supervised call has them, so that the rest hold no error while they wait. */
  errors?: unknown[]
  /** Set when the call gives up. An error without it comes from a hook. */
  reason?: GiveUpReason | undefined
  /** Settle the call, once its first attempt has failed. */
  resolve?: (result: unknown) => void
  reject?: (error: unknown) => void
  /** Cuts short the attempt, hook or wait that is running. */
  interrupt?: ((cause: unknown) => void) | undefined
  /** What `signal` or `maxTime` interrupted the call with. */
  interruptedBy?: unknown
}

const NO_SETTINGS: Settings = {}

/** Checks the parameters of a call, whose second may be `args` or `config`. */
export function createCall(fn: unknown, args: unknown, config: unknown, rules?: Rules): Call {
  if (typeof fn !== 'function') refuse('fn', 'a function', fn)
  if (typeof args !== 'function' && !isList(args)) {
    if (config != null || typeof args !== 'object') refuse('args', 'an array or a function', args)
    config = args
    args = undefined
  }
  return {
    fn,
    args,
    settings: config == null ? NO_SETTINGS : readConfig(config, rules),
    currentRetry: 0,
    lastDelay: 0,
    delay: 0,
    timed: 0,
  } as Call
}

function isList(value: unknown): value is List {
  return (
    value == null || (typeof value === 'object' && typeof (value as ArrayLike<unknown>).length === 'number')
  )
}

/** The arguments for the current attempt. */
export function argumentsFor({ args, currentRetry, lastDelay, errors }: Call, signal?: AbortSignal): List {
  if (typeof args !== 'function') return args
  const list = args({ currentRetry, lastDelay, lastError: errors?.at(-1), signal } as AttemptInfo)
  return isList(list) ? list : refuse('args result', 'an array', list)
}

export function duration(call: Call): number {
  return Math.max(performance.now() - (call.startedAt as number), call.timed)
}

export function successInfo(call: Call, result: unknown): SuccessInfo {
  return { result, currentRetry: call.currentRetry, duration: duration(call) }
}

export function giveUpInfo(call: Call, error: unknown): GiveUpInfo {
  const { reason, errors, currentRetry, lastDelay } = call
  return { reason, errors, currentRetry, lastDelay, error, duration: duration(call) } as GiveUpInfo
}
