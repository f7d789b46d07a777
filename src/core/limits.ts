import { onAbort } from './abort.js'
import type { Call } from './call.js'
import { startTimer } from './timer.js'

export type Limit = 'signal' | 'maxTime'

/** Watches the signal and the deadline of a call. */
export interface Limits {
  /** Cuts short the attempt, hook or wait that is running. Each sets this as it begins. */
  interrupt?: (limit: Limit) => void
  /** Whether either limit has been reached. */
  reached?: boolean
  /** Stops watching the deadline, which does not apply to the hooks that end a call. */
  cancelDeadline(): void
  /** Stops watching both. */
  release(): void
}

/** Gives nothing for a call that has neither limit. */
export function watchLimits(call: Call): Limits | undefined {
  const { signal, maxTime, unref } = call.settings
  if (!signal && maxTime === undefined) return

  const reach = (limit: Limit): void => {
    if (limit === 'maxTime') call.timed = maxTime as number
    limits.reached = true
    limits.interrupt?.(limit)
  }
  const stopListening = signal && onAbort(signal, () => reach('signal'))
  const limits: Limits = {
    cancelDeadline: startTimer(() => reach('maxTime'), maxTime, unref),
    release() {
      limits.cancelDeadline()
      stopListening?.()
    },
  }
  return limits
}

/** Runs a hook and waits for its answer, but not past a limit that is reached from now on. */
export function runHook<Info>(hook: (info: Info) => unknown, info: Info, limits?: Limits): unknown {
  if (!limits) return hook(info)
  const interrupted = new Promise((resolve) => {
    limits.interrupt = resolve
  })
  return Promise.race([hook(info), interrupted])
}
