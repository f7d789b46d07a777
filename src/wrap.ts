import { type Call, checkFn, newCall } from './core/call.js'
import { holdsUsed } from './core/guard.js'
import { run } from './core/loop.js'
import { readConfig } from './core/options.js'
import { fieldOf } from './core/values.js'
import { checkNoArgs } from './subpaths/no-args.js'
import type { WithRetry } from './types/wrap.js'

export type { WithRetry }

const NO_CALLBACK =
  'a function from withRetry takes no callback under isCb. Await the promise that it returns instead'

/**
 * Returns a function that calls `fn` until it succeeds. It makes three attempts by default, and does not wait between them
 * unless `interval` is set. It keeps the `this`, the parameters and the name of `fn`.
 *
 * @throws TypeError for a bad `fn` or `config`, when wrapping.
 * @example
 * ```ts
 * const getUser = withRetry(loadUser, { interval: 100 })
 * await getUser(42)
 * ```
 */
export const withRetry = ((fn: unknown, config?: unknown, ...extra: unknown[]): unknown => {
  checkNoArgs('withRetry', config, extra[0])
  checkFn(fn)
  // No call changes them, so all can share them.
  const settings = readConfig(config ?? {})
  // A Proxy may give anything for these, or throw.
  const name = fieldOf(fn, 'name')
  const parameters = settings.isCb && fieldOf(fn, 'length')
  function retrying(this: unknown, ...args: unknown[]): Promise<unknown> {
    if (endsInCallback(args, parameters)) return Promise.reject(new TypeError(NO_CALLBACK))
    const withThis = (...list: unknown[]): unknown => Reflect.apply(fn as Call['fn'], this, list)
    return run(newCall(withThis, args, settings, holdsUsed))
  }
  return Object.defineProperty(retrying, 'name', { value: typeof name === 'string' ? name : '' })
}) as WithRetry

/** Whether `fn` would take the caller's last argument for its callback. A function that leaves room for ours is an ordinary argument. */
function endsInCallback(args: unknown[], parameters: unknown): boolean {
  const isFull = typeof parameters === 'number' && parameters > 0 && args.length >= parameters
  return isFull && typeof args.at(-1) === 'function'
}
