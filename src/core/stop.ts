import type { Failure } from './decide.js'
import { fieldOf } from './values.js'

/** From the global registry, so that the class of another module format or another copy of the package has it too. */
const STOP = /* @__PURE__ */ Symbol.for('steady-retry.stop')

/**
 * Throw it from `fn`, `args` or `until` to end the call at once, whatever `retryIf` would say. The call rejects with the
 * value that it wraps.
 *
 * @example
 * ```ts
 * const order = retry(async () => {
 *   const found = await api.findOrder(42)
 *   if (!found) throw new StopError('no such order')
 *   return found
 * })
 * await order.catch((error) => console.log(`${error}`)) // → Error: no such order
 * ```
 */
export class StopError extends Error {
  override name = 'StopError'
  /** What the call rejects with. */
  declare readonly cause: unknown
  /** So that an error which has this one as its `cause` is not taken for a transient one. */
  readonly retryable = false

  /** The call rejects with a plain Error that has this `message` and this `cause`. */
  constructor(message: string, options?: { cause?: unknown })
  /** @param error - What the call is to reject with. A string becomes the message of a plain Error. */
  constructor(error?: unknown)
  constructor(...given: unknown[]) {
    const ours = 'the retries were stopped'
    // An `undefined` that was passed is a thrown value like any other.
    const error = given.length ? given[0] : ours
    const isMessage = typeof error === 'string'
    super(isMessage ? error : ours, { cause: isMessage ? new Error(error, given[1] as ErrorOptions) : error })
    Object.defineProperty(this, STOP, { value: true })
  }
}

/** The failure of an attempt that threw `error`. */
export function failureFrom(error: unknown): Failure {
  return fieldOf(error, STOP) === true ? { error: fieldOf(error, 'cause'), endedBy: 'stop' } : { error }
}
