/** The failure of an attempt that ran past `attemptTimeout`. */
export interface AttemptTimeoutError extends Error {
  name: 'TimeoutError'
  code: 'ERR_ATTEMPT_TIMEOUT'
}

/** What a call rejects with when `maxTime` passes before any attempt has failed. */
export interface MaxTimeError extends Error {
  name: 'TimeoutError'
  code: 'ERR_MAX_TIME'
}

/** The failure of an attempt whose result `until` refused. */
export interface UntilError<Result = unknown> extends Error {
  code: 'ERR_UNTIL'
  result: Result
}
