import { onAbort } from './abort.js'
import { type Call, giveUpInfo, successInfo } from './call.js'
import { timeoutError } from './errors.js'
import { loop, runHook } from './loop.js'
import { startTimer } from './timer.js'

/** Takes a call to its end, paying only for the options it uses. */
export function run(call: Call): Promise<unknown> {
  const { settings } = call
  const needsSupervision =
    settings.signal ??
    settings.maxTime ??
    settings.attemptTimeout ??
    settings.until ??
    settings.isCb ??
    settings.budget ??
    settings.onSuccess ??
    settings.onGiveUp ??
    settings.fallback
  if (needsSupervision !== undefined || typeof call.args === 'function') return supervise(call)
  if (settings.onAttemptFail || settings.onRetry) call.startedAt = performance.now()
  return loop(call)
}

/** What surrounds the attempts: the signal, the deadline, and the hooks that end a call. */
async function supervise(call: Call): Promise<unknown> {
  const { signal, maxTime, maxTimeError, unref, budget, onSuccess } = call.settings
  const interrupt = (cause: unknown): void => {
    call.interruptedBy = cause
    call.interrupt?.(cause)
  }
  const expire = (): void => {
    call.timed = maxTime as number
    interrupt(timeoutError(maxTimeError ?? `maxTime of ${maxTime} ms has passed`))
  }
  call.startedAt = performance.now()
  call.errors = []
  const stopListening = signal && onAbort(signal, interrupt)
  const cancelDeadline = startTimer(expire, maxTime, unref)
  try {
    if (signal?.aborted) {
      call.reason = 'signal'
      throw signal.reason
    }
    const result = await loop(call)
    cancelDeadline()
    budget?.earn()
    if (onSuccess) await runHook(call, () => onSuccess(successInfo(call, result)))
    return result
  } catch (error) {
    cancelDeadline()
    if (!call.reason) throw error
    return await giveUp(call, call.errors.length ? call.errors.at(-1) : error)
  } finally {
    stopListening?.()
  }
}

async function giveUp(call: Call, error: unknown): Promise<unknown> {
  const { signal, onGiveUp, fallback } = call.settings
  const info = giveUpInfo(call, signal?.aborted ? signal.reason : error)
  if (onGiveUp) await runHook(call, () => onGiveUp(info))
  if (signal?.aborted) throw signal.reason
  if (!fallback) throw error
  const result = await runHook(call, () => fallback(info))
  if (signal?.aborted) throw signal.reason
  return result
}
