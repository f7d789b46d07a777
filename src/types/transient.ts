import type { RetryConfig } from './config.js'

/**
 * The options of `retryTransient`: those of `retry` but `isCb`. The defaults differ in `interval: 250`,
 * `jitter: 'equal'`, `maxBackoff: 60_000`, `retryIf: isTransient` and `retryAfter: retryAfterMs`.
 */
export interface TransientConfig<Result = unknown, Fallback = never, Narrowed extends Result = never>
  extends Omit<RetryConfig<Result, Fallback, Narrowed>, 'isCb'> {}
