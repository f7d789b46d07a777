// `retry` takes its options second, so it is easy to put those of `retryFetch` in `init`, where `fetch` ignores them.
import type { FetchSettings } from './options.js'

/** Only names that are plainly ours. A wrapper may pass its own options in `init`, as better-fetch does with `onRetry`. */
const OUR_NAMES = [
  'retriesMax',
  'attemptTimeout',
  'maxTime',
  'maxBackoff',
  'maxRetryAfter',
  'retryIf',
  'onAttemptFail',
  'onGiveUp',
  'statuses',
  'readBody',
] as const

let hasWarned = false

/** Warns once, and does not throw, since a program with this mistake still sends its request. */
export function warnOfMisplacedOption(init: Record<string, unknown>, settings: FetchSettings): void {
  if (hasWarned) return
  // An option that is in `config` as well has its effect.
  const name = OUR_NAMES.find((each) => init[each] != null && !(each in settings))
  if (!name) return
  hasWarned = true
  console.warn(
    `steady-retry: ${name} is ignored in the second argument of retryFetch. It belongs in the third: retryFetch(url, init, { ${name} })`,
  )
}
