import { argumentsFor, type Call } from './call.js'
import { timeoutError, untilError } from './errors.js'
import { startTimer } from './timer.js'

/** Makes one attempt. It never throws: a failure of any kind is a rejection. */
export function attempt(call: Call): Promise<unknown> {
  if (call.errors) return supervisedAttempt(call)
  const { fn, args } = call
  try {
    const result = args ? fn.apply(undefined, args as unknown[]) : fn()
    // `Promise.resolve` makes the same test, but V8 does not inline it.
    return result?.constructor === Promise ? (result as Promise<unknown>) : Promise.resolve(result)
  } catch (error) {
    return Promise.reject(error)
  }
}

/** An attempt that can be cut short, and whose result `until` judges. */
async function supervisedAttempt(call: Call): Promise<unknown> {
  const { attemptTimeout, until, unref } = call.settings
  const controller = typeof call.args === 'function' ? new AbortController() : undefined
  const interrupted = new Promise((_resolve, reject) => {
    call.interrupt = reject
  })
  const timeOut = (): void =>
    call.interrupt?.(timeoutError(`attemptTimeout of ${attemptTimeout} ms has passed`))
  const cancelTimeout = startTimer(timeOut, attemptTimeout, unref)
  try {
    // `interrupted` comes second, so that a result already in hand wins.
    const result = await Promise.race([invoke(call, controller?.signal), interrupted])
    if (until && !(await Promise.race([until(result), interrupted]))) throw untilError(result)
    return result
  } catch (error) {
    // Only here, so that an attempt that has succeeded is never aborted.
    interrupted.catch((cause) => controller?.abort(cause))
    throw error
  } finally {
    cancelTimeout()
    call.interrupt = undefined
  }
}

function invoke(call: Call, signal?: AbortSignal): unknown {
  const { fn, settings } = call
  const args = Array.from(argumentsFor(call, signal) ?? [])
  if (!settings.isCb) return fn(...args)
  return new Promise((resolve, reject) => {
    const callback = (error: unknown, ...values: unknown[]): void =>
      error ? reject(error) : resolve(settings.isCb === 'all' ? values : values[0])
    Promise.resolve(fn(...args, callback)).catch(reject)
  })
}
