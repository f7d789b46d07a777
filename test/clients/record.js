import assert from 'node:assert/strict'
import { retryTransient } from '../../src/transient.ts'

/** Runs `retryTransient` with short waits. Gives its `value` or `error`, and the `retries` that `onRetry` saw. */
export async function record(fn, { onRetry, ...config } = {}) {
  const retries = []
  const note = (info) => {
    retries.push(info)
    return onRetry?.(info)
  }
  return retryTransient(fn, { interval: 5, jitter: 0, ...config, onRetry: note }).then(
    (value) => ({ value, retries }),
    (error) => ({ error, retries }),
  )
}

/** What `promise` rejects with. It fails the test if that resolves. */
export const errorOf = (promise) => promise.then(assert.fail, (error) => error)
