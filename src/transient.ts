import { isTransient, retryAfterMs } from './clients/errors.js'
import { readCall } from './core/call.js'
import { run } from './core/loop.js'
import { retryAfterOr, setRemoteWaits } from './core/remote.js'
import { retryOptionsBut, retryRules } from './core/rules.js'
import type { Outcome, Returned } from './types/inference.js'
import type { AttemptInfo } from './types/info.js'
import type { TransientConfig } from './types/transient.js'
import type { Unset } from './types/values.js'

export type { TransientConfig }
export { isTransient, retryAfterMs }

/**
 * Retries a call to a network or database client: only on transient errors, with backoff, and no sooner than the server
 * asks. A `retryIf` in `config` replaces {@link isTransient}, and a `retryAfter` falls back to {@link retryAfterMs}.
 *
 * @example
 * ```ts
 * const user = await retryTransient(({ signal }) => api.getUser(42, { signal }), { attemptTimeout: 30_000 })
 * ```
 */
export async function retryTransient<Result, Fallback = never, Narrowed extends Awaited<Result> = never>(
  fn: (attempt: AttemptInfo) => Returned<Result>,
  config?: TransientConfig<Awaited<NoInfer<Result>>, Fallback | NoInfer<Returned<Result>>, Narrowed> | Unset,
): Promise<Outcome<Awaited<Result>, Fallback, Narrowed>> {
  const call = readCall(fn, (attempt: AttemptInfo) => [attempt], config, transientRules)
  const { settings } = call
  setRemoteWaits(settings)
  settings.retryIf ??= isTransient
  settings.retryAfter = retryAfterOr(settings.retryAfter, retryAfterMs)
  return run(call) as Promise<never>
}

function transientRules(name: string, value: unknown): true | string {
  if (name === 'isCb') return value === false || 'left out of retryTransient'
  return retryRules(name, value, () => retryOptionsBut('isCb'))
}
