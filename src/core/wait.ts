import type { Call } from './call.js'
import type { Limits } from './limits.js'
import { startTimer } from './timer.js'

declare const setImmediate: ((callback: () => void) => void) | undefined

/** In a run of zero waits, timers and I/O get a turn after this many attempts. */
const ATTEMPTS_PER_TURN = 100

/** Waits `call.delay`, or until a limit is reached. */
export function wait({ delay, currentRetry, settings }: Call, limits?: Limits): Promise<void> | undefined {
  if (!delay && (currentRetry + 1) % ATTEMPTS_PER_TURN) return
  return new Promise((resolve) => {
    if (!delay && typeof setImmediate === 'function') return setImmediate(resolve)
    const cancel = startTimer(resolve, delay, settings.unref)
    if (limits) limits.interrupt = () => resolve(cancel())
  })
}
