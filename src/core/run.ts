import { onAbort } from './abort.js'
import { type Call, duration, giveUpInfo } from './call.js'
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
  const { signal, maxTime, maxTimeError, unref, budget, onSuccess, onGiveUp, fallback } = call.settings
  const interrupt = (cause: unknown): void => {
    call.interruptedBy = cause
    call.interrupt?.(cause)
  }
  call.startedAt = performance.now()
  call.errors = []
  const stopListening = signal && onAbort(signal, interrupt)
  const cancelDeadline = startTimer(
    () => {
      call.timed = maxTime as number
      interrupt(timeoutError(maxTimeError ?? `maxTime of ${maxTime} ms has passed`))
    },
    maxTime,
    unref,
  )
  try {
    if (signal?.aborted) {
      call.reason = 'signal'
      throw signal.reason
    }
    const result = await loop(call)
    cancelDeadline()
    budget?.earn()
    if (onSuccess)
      await runHook(call, () =>
        onSuccess({ result, currentRetry: call.currentRetry, duration: duration(call) }),
      )
    return result
  } catch (thrown) {
    cancelDeadline()
    if (!call.reason) throw thrown
    const error = signal?.aborted ? signal.reason : call.errors.length ? call.errors.at(-1) : thrown
    const info = giveUpInfo(call, error)
    if (onGiveUp) await runHook(call, () => onGiveUp(info))
    if (signal?.aborted) throw signal.reason
    if (!fallback) throw error
    const result = await runHook(call, () => fallback(info))
    if (signal?.aborted) throw signal.reason
    return result
  } finally {
    stopListening?.()
  }
}
