import { readCall } from './core/call.js'
import { run } from './core/loop.js'
import { checkNoArgs } from './core/no-args.js'
import type { WithRetry } from './types/wrap.js'

export type { WithRetry }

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
  const checked = readCall(fn, [], config)
  function retrying(this: unknown, ...args: unknown[]): Promise<unknown> {
    const call = readCall((...list: unknown[]) => Reflect.apply(checked.fn, this, list), args, undefined)
    // Already checked and copied, and no call changes them.
    call.settings = checked.settings
    return run(call)
  }
  const { name } = checked.fn
  // A Proxy may give anything for it.
  return Object.defineProperty(retrying, 'name', { value: typeof name === 'string' ? name : '' })
}) as WithRetry
