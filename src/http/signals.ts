import { abortReason, onAbort } from '../core/abort.js'
import { newController } from './controller.js'

// `AbortSignal.any` would serve for all this, but in Node 20 a source signal keeps a record of every signal made from it.

/** Aborts `controller` when `signal` aborts. Returns a function that ends the link before that. */
export function follow(controller: AbortController, signal: AbortSignal): () => void {
  const stop = onAbort(signal, abort)
  function abort(): void {
    stop()
    controller.abort(abortReason(signal))
  }
  if (signal.aborted) abort()
  return stop
}

/** One signal that aborts when any of `signals` does, and the functions that end its links. */
export function combine(signals: AbortSignal[]): { signal: AbortSignal | undefined; stops: (() => void)[] } {
  if (signals.length < 2) return { signal: signals[0], stops: [] }
  const controller = newController()
  return { signal: controller.signal, stops: signals.map((signal) => follow(controller, signal)) }
}

const keptByBody = /* @__PURE__ */ new WeakMap<object, unknown>()
let collected: FinalizationRegistry<WeakRef<() => void>> | undefined

/**
 * Like `follow`, for as long as anything can still read `body`. The body holds the controller and the signals only
 * point to it, so a long-lived signal keeps nothing of a finished request.
 *
 * @param owner - Also kept alive, since a Request's signal no longer aborts once the Request has been collected.
 */
export function followWhileReadable(
  body: object,
  controller: AbortController,
  signals: AbortSignal[],
  owner: unknown,
): void {
  const canHoldWeakly = typeof FinalizationRegistry === 'function' && typeof WeakRef === 'function'
  // A `retryFetch` under this one may be keeping its own on the same body.
  if (signals.length) keptByBody.set(body, [controller, signals, owner, keptByBody.get(body)])
  for (const signal of signals) {
    if (signal.aborted) controller.abort(abortReason(signal))
    else if (canHoldWeakly) followWeakly(controller, signal)
    else follow(controller, signal)
  }
}

function followWeakly(controller: AbortController, signal: AbortSignal): void {
  collected ??= new FinalizationRegistry(callIfAlive)
  collected.register(controller, new WeakRef(abortIfAlive(new WeakRef(controller), signal)))
}

// These two stand apart, since a closure made beside `controller` would keep it alive.

function callIfAlive(stop: WeakRef<() => void>): void {
  stop.deref()?.()
}

function abortIfAlive(controller: WeakRef<AbortController>, signal: AbortSignal): () => void {
  const stop = onAbort(signal, () => {
    stop()
    controller.deref()?.abort(abortReason(signal))
  })
  return stop
}
