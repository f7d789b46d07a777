import { attempt } from './attempt.js'
import type { Call } from './call.js'
import { advance, decide } from './decide.js'
import { startTimer } from './timer.js'

/** In a run of zero waits, timers and I/O get a turn after this many attempts. */
const ATTEMPTS_PER_TURN = 100

/**
 * Makes attempts until one succeeds or the call gives up: attempt, afterFailure, wait, nextAttempt, and round again.
 * The steps call one another, since one async loop would cost every call a frame and every waiting call its heap.
 */
export function loop(call: Call): Promise<unknown> {
  // `bind` allocates less than a closure.
  return attempt(call).then(undefined, afterFirstFailure.bind(call))
}

/** Returns a thenable, which is handed the means to settle the promise that `loop` returned. */
function afterFirstFailure(this: Call, error: unknown): unknown {
  return {
    // biome-ignore lint/suspicious/noThenProperty: see above
    then: (resolve: () => void, reject: () => void): void => {
      this.resolve = resolve
      this.reject = reject
      afterFailure(this, error)
    },
  }
}

async function afterFailure(call: Call, error: unknown): Promise<void> {
  try {
    // An attempt that `signal` or `maxTime` cut short has not failed.
    if ('interruptedBy' in call && error === call.interruptedBy) return nextAttempt(call)
    const decisions = decide(call, error)
    let step = decisions.next()
    while (!step.done) step = decisions.next(await runHook(call, step.value))
    call.reason = step.value
    if (call.reason) call.reject?.(error)
    else if (call.delay || (call.currentRetry + 1) % ATTEMPTS_PER_TURN === 0)
      wait(call).then(() => nextAttempt(call))
    else nextAttempt(call)
  } catch (hookError) {
    call.reject?.(hookError)
  }
}

function wait(call: Call): Promise<void> {
  const { setImmediate } = globalThis as { setImmediate?: (callback: () => void) => void }
  return new Promise((resolve) => {
    if (!call.delay && setImmediate) return setImmediate(resolve)
    const cancel = startTimer(resolve, call.delay, call.settings.unref)
    if (call.errors) call.interrupt = () => resolve(cancel())
  })
}

function nextAttempt(call: Call): void {
  if (!('interruptedBy' in call)) call.timed += Math.floor(call.delay)
  call.reason = advance(call)
  if (call.reason) call.reject?.(call.interruptedBy)
  // `call.resolve` is passed as it is: V8 follows it to put the caller in async stack traces.
  else attempt(call).then(call.resolve, (error: unknown) => afterFailure(call, error))
}

/** Runs a hook and waits for its answer, but not past an interruption. */
export function runHook(call: Call, hook: () => unknown): Promise<unknown> {
  const interrupted = new Promise((resolve) => {
    call.interrupt = resolve
  })
  return Promise.race([hook(), interrupted])
}
