import { databases } from './clients/databases.js'
import { judge } from './clients/judge.js'
import { networks } from './clients/networks.js'
import { services } from './clients/services.js'
import { findStatus } from './clients/status.js'
import { findWait } from './clients/waits.js'
import { checkFn, newCall } from './core/call.js'
import { run } from './core/loop.js'
import { readConfig } from './core/options.js'
import { orAbsent } from './core/values.js'
import { entryRules } from './subpaths/entry-rules.js'
import { checkNoArgs } from './subpaths/no-args.js'
import { retryAfterOr, withRemoteWaits } from './subpaths/remote.js'
import type { CallResult, Returned } from './types/inference.js'
import type { AttemptInfo } from './types/info.js'
import type { TransientConfig } from './types/transient.js'
import type { Unset } from './types/values.js'

export type * from './types/hooks.js'
export type { TransientConfig }

const transientRules = /* @__PURE__ */ entryRules('retryTransient', ['isCb'])

/**
 * Whether the same call could succeed later, judged by the shape of its error and of the errors that this wraps. It is
 * `false` for whatever it does not know, and never throws.
 *
 * @example
 * ```ts
 * await retry(() => db.query('select 1'), { retryIf: isTransient, interval: 100 })
 * ```
 */
export function isTransient(error: unknown): boolean {
  // A service's status outranks a name such as SessionTimeoutError.
  return judge(error, [services, networks, databases]) === 'transient'
}

/**
 * The wait in ms that an error or one that it wraps asks for, or `undefined`: its `retryAfterMs`, a header such as
 * `Retry-After` that it or its response carries, or the wait that gRPC, Slack or Telegram reports. It never throws.
 *
 * @example
 * ```ts
 * console.log(retryAfterMs({ response: { headers: { 'Retry-After': '2' } } })) // → 2000
 * ```
 */
export function retryAfterMs(error: unknown): number | undefined {
  return orAbsent(() => findWait(error))
}

/**
 * The HTTP status from 400 to 599 that an error reports, or else one that it wraps, or `undefined`. It also reads a
 * `Response`, and the responses of axios and got. It never throws.
 *
 * @example
 * ```ts
 * import { statusOf } from 'steady-retry/transient'
 *
 * console.log(statusOf(new Error('failed', { cause: { response: { statusCode: 401 } } }))) // → 401
 * ```
 */
export function statusOf(error: unknown): number | undefined {
  return orAbsent(() => findStatus(error))
}

/**
 * Retries a call to a network or database client: only on transient errors, with backoff, and no sooner than the server
 * asks. A `retryIf` in `config` replaces {@link isTransient}, and a `retryAfter` falls back to {@link retryAfterMs}.
 *
 * @example
 * ```ts
 * const user = await retryTransient(({ signal }) => api.getUser(42, { signal }), { attemptTimeout: 30_000 })
 * ```
 */
export function retryTransient<Result, Fallback = never, Narrowed extends Awaited<Result> = never>(
  fn: (attempt: AttemptInfo) => Returned<Result>,
  config?: TransientConfig<Awaited<NoInfer<Result>>, Fallback | NoInfer<Returned<Result>>, Narrowed> | Unset,
): Promise<CallResult<Awaited<Result>, Fallback, Narrowed>>
export function retryTransient(fn: unknown, config?: unknown, ...extra: unknown[]): Promise<unknown> {
  try {
    checkNoArgs('retryTransient', config, extra[0])
    checkFn(fn)
    const settings = withRemoteWaits(readConfig(config ?? {}, transientRules, true))
    settings.retryIf ??= isTransient
    settings.retryAfter = retryAfterOr(settings.retryAfter, retryAfterMs)
    return run(newCall(fn, (attempt) => [attempt], settings))
  } catch (error) {
    return Promise.reject(error)
  }
}
