import { onAbort } from './abort.js'
import type { Call } from './call.js'
import { startTimer } from './timer.js'

export type Limit = 'signal' | 'maxTime'

/** Watches the signal and the deadline of a call. */
export interface Limits {
  /** Cuts short the attempt, hook or wait that is running. Each sets this as it begins. */
  interrupt?: (limit: Limit) => void
  /** Stops watching the deadline, which does not apply to the hooks that end a call. */
  cancelDeadline(): void
  /** Stops watching the signal. */
  stopListening: (() => void) | undefined
}

/** Gives nothing for a call that has neither limit. */
export function watchLimits(call: Call): Limits | undefined {
  const { signal, maxTime, unref } = call.settings
  if (!signal && maxTime === undefined) return

  const limits: Limits = {
    cancelDeadline: startTimer(
      () => {
        call.elapsedByTimers = maxTime as number
        limits.interrupt?.('maxTime')
      },
      maxTime,
      unref,
    ),
    stopListening: signal && onAbort(signal, () => limits.interrupt?.('signal')),
  }
  return limits
}

/** Runs a hook and waits for its answer, but not past a limit that is reached from now on. */
export function runHook<Info>(hook: (info: Info) => unknown, info: Info, limits?: Limits): Promise<unknown> {
  const interrupted = new Promise((resolve) => {
    if (limits) limits.interrupt = resolve
  })
  return Promise.race([hook(info), interrupted])
}
