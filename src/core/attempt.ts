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
  let cutBy: Cause | undefined
  let abandonStep: (() => void) | undefined
  const cut = (cause: Cause): void => {
    cutBy ??= cause
    abandonStep?.()
  }
  if (limits) limits.interrupt = cut
  const cancelTimeout = startTimer(() => cut('attemptTimeout'), attemptTimeout, unref)

  /** Waits for a step, but not past a cut. The cut takes a turn to arrive, so that a result already in hand wins. */
  function untilCut(step: unknown): unknown {
    if (!limits && attemptTimeout === undefined) return step
    return new Promise((resolve, reject) => {
      Promise.resolve(step).then(resolve, reject)
      abandonStep = () => Promise.resolve(CUT_SHORT).then(reject)
      if (cutBy) abandonStep()
    })
  }

  let failure: Failure
  try {
    let list: unknown = args ?? []
    if (typeof args === 'function') {
      controller = attemptController(call)
      list = args(attemptInfo(call, controller))
      if (isThenable(list)) {
        list = await untilCut(list)
        if (cutBy) throw CUT_SHORT
      }
    }
    const result = await untilCut(invoke(call, checkList(list)))
    if (!until || (await untilCut(until(result)))) return { result }
    failure = { error: untilError(result), endedBy: 'until' }
  } catch (error) {
    failure = failureFrom(error)
  } finally {
    cancelTimeout()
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
    if (returned && isPromise(returned)) Promise.resolve(returned).catch(reject)
  })
}
