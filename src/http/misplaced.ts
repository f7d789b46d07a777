// `retry` takes its options second, so it is easy to put those of `retryFetch` in `init`, where `fetch` would ignore them.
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

export function refuseMisplacedOption(init: Record<string, unknown>, settings: FetchSettings): void {
  // An option that is in `config` as well has its effect.
  const name = OUR_NAMES.find((each) => init[each] != null && !(each in settings))
  if (!name) return
  throw new TypeError(
    `${name} is not allowed in the second argument of retryFetch. It belongs in the third: retryFetch(url, init, { ${name} })`,
  )
}
