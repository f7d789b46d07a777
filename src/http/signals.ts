import { abortReason, onAbort } from '../core/abort.js'

// `AbortSignal.any` would serve for all this, but in Node 20 a source signal keeps a record of every signal made from it.

/** Aborts `controller` when one of `signals` aborts. Returns a function that ends the link. */
export function follow(controller: AbortController, signals: AbortSignal[]): () => void {
  const stops = signals.map((signal) => {
    if (signal.aborted) controller.abort(abortReason(signal))
    return onAbort(signal, () => controller.abort(abortReason(signal)))
  })
  return () => {
    for (const stop of stops) stop()
  }
}

const keptByBody = /* @__PURE__ */ new WeakMap<object, unknown>()
const collected = /* @__PURE__ */ new FinalizationRegistry<WeakRef<() => void>>((stop) => stop.deref()?.())

/**
 * Like `follow`, for as long as anything can still read `body`. The body holds the controller and the signals only
 * point to it, so a long-lived signal keeps nothing of a finished request.
 *
 * @param owner - Also kept alive: the signal of a Request goes deaf once that is collected.
 */
export function followWhileReadable(
  body: object,
  controller: AbortController,
  signals: AbortSignal[],
  owner: unknown,
): void {
  keptByBody.set(body, [controller, signals, owner])
  for (const signal of signals) {
    if (signal.aborted) controller.abort(abortReason(signal))
    else collected.register(controller, new WeakRef(followWeakly(new WeakRef(controller), signal)))
  }
}

function followWeakly(controller: WeakRef<AbortController>, signal: AbortSignal): () => void {
  const stop = onAbort(signal, () => {
    stop()
    controller.deref()?.abort(abortReason(signal))
  })
  return stop
}
