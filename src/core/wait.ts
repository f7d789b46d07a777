import type { Call } from './call.js'
import type { Limits } from './limits.js'
import { startTimer } from './timer.js'

/** In a run of zero waits, timers and I/O get a turn after this many attempts. */
const ATTEMPTS_PER_TURN = 100

/** Waits `call.delay`, or until a limit is reached. */
export function wait({ delay, currentRetry, settings }: Call, limits?: Limits): Promise<void> | undefined {
  if (!delay && (currentRetry + 1) % ATTEMPTS_PER_TURN) return
  const { setImmediate } = globalThis as { setImmediate?: (callback: () => void) => void }
  return new Promise((resolve) => {
    if (!delay && setImmediate) return setImmediate(resolve)
    const cancel = startTimer(resolve, delay, settings.unref)
    if (limits) limits.interrupt = () => resolve(cancel())
  })
}
