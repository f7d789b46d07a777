/** `setTimeout` fires at once when given more than this. */
const LONGEST_TIMEOUT = 2 ** 31 - 1

/** Calls `callback` after `ms`, however long that is, or never if it is not set. Returns a function that cancels it. */
export function startTimer(callback: () => void, ms = Infinity, unref?: boolean): () => void {
  let timer: (number & { unref?(): void }) | undefined
  const arm = (left: number): void => {
    timer =
      left > LONGEST_TIMEOUT
        ? setTimeout(() => arm(left - LONGEST_TIMEOUT), LONGEST_TIMEOUT)
        : setTimeout(callback, left)
    if (unref) timer.unref?.()
  }
  if (ms < Infinity) arm(ms)
  return () => clearTimeout(timer)
}
