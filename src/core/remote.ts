import type { Settings } from '../types/settings.js'

/** Fills in waits that suit a remote service, for `retryFetch` and `retryTransient`. */
export function setRemoteWaits(settings: Settings): void {
  settings.interval ??= 250
  settings.jitter ??= 'equal'
  settings.maxBackoff ??= 60_000
}
