import { abortReason } from './abort.js'
import { attemptController, type Call, callFn, checkList } from './call.js'
import type { Failure, Outcome } from './decide.js'
import { timeoutError, untilError } from './errors.js'
import { attemptInfo } from './info.js'
import type { Limit, Limits } from './limits.js'
import { failureFrom } from './stop.js'
import { startTimer } from './timer.js'
import { type ArgumentList, isPromise, isThenable } from './values.js'

type Cause = Limit | 'attemptTimeout'

/** Thrown into an attempt to cut it short. The real error is made afterwards, so that its stack shows the caller. */
const CUT_SHORT = {}

/** Makes one attempt: `args`, `fn` and `until`, under the limits. It never rejects. */
export async function attempt(call: Call, limits?: Limits): Promise<Outcome> {
  const { args, settings } = call
  const { attemptTimeout, until, unref } = settings
  let controller: AbortController | undefined
  let cancelTimeout: (() => void) | undefined
  let cutBy: Cause | undefined
  const cutShort = new Promise((_resolve, reject) => {
    const cut = (cause: Cause): void => {
      cutBy ??= cause
      reject(CUT_SHORT)
    }
    if (limits) limits.interrupt = cut
    cancelTimeout = startTimer(() => cut('attemptTimeout'), attemptTimeout, unref)
  })
  // If `args` throws, no race handles it.
  cutShort.catch(() => {})

  let failure: Failure
  try {
    let list: unknown = args ?? []
    if (typeof args === 'function') {
      controller = attemptController(call)
      list = args(attemptInfo(call, controller))
      if (isThenable(list)) {
        list = await Promise.race([list, cutShort])
        if (cutBy) throw CUT_SHORT
      }
    }
    // `cutShort` comes second, so that a result already in hand wins.
    const result = await Promise.race([invoke(call, checkList(list)), cutShort])
    if (!until || (await Promise.race([until(result), cutShort]))) return { result }
    failure = { error: untilError(result), endedBy: 'until' }
  } catch (error) {
    failure = failureFrom(error)
  } finally {
    cancelTimeout?.()
  }
  if (!cutBy) return failure

  const error =
    cutBy === 'signal' ? abortReason(settings.signal as AbortSignal) : timeoutError(cutBy, settings)
  controller?.abort(error)
  return failure.error === CUT_SHORT || failure.error === error ? { error, endedBy: cutBy } : failure
}

/** The same, but cheaper, for a call that has only `fn` to run and nothing to cut it short. */
export function plainAttempt(call: Call): Promise<Outcome> {
  return invoke(call, call.args as ArgumentList).then((result) => ({ result }), failureFrom)
}

/** Calls `fn`, and gives a promise of its result, or under `isCb` of what its callback delivers. It never throws. */
export function invoke(call: Call, list: ArgumentList): Promise<unknown> {
  try {
    return call.settings.isCb ? invokeWithCallback(call, list) : Promise.resolve(callFn(call, list))
  } catch (error) {
    return Promise.reject(error)
  }
}

function invokeWithCallback(call: Call, list: ArgumentList): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const callback = (error: unknown, ...values: unknown[]): void =>
      error ? reject(error) : resolve(call.settings.isCb === 'all' ? values : values[0])
    const returned = callFn(call, [...Array.from(list ?? []), callback])
    // An async function can fail without calling back.
    if (isPromise(returned)) Promise.resolve(returned).catch(reject)
  })
}
