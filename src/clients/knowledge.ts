// The form in which networks.ts, services.ts and databases.ts say what they know.
import type { Fields } from './fields.js'

/** Whether the same call could succeed later. `undefined` is the third answer: it is not known. */
export type Outlook = 'transient' | 'permanent' | undefined

/** Each judges one error, and not what that wraps. judge.ts has the order in which they are asked. */
export interface Knowledge {
  /** What settles the matter, whatever the error wraps. */
  outright(error: Fields): Outlook
  /** A client's own mark, a status or a code. */
  byFields(error: Fields): Outlook
  /** The message, for a client that gives nothing else. */
  byMessage(message: string, error: Fields): Outlook
}

/** Whole codes or phrases, and a pattern for each family of them. A pattern must take linear time. */
export type Patterns = readonly (string | RegExp)[]

export function hasAny(codes: string[], patterns: Patterns): boolean {
  return codes.some((code) =>
    patterns.some((entry) => (typeof entry === 'string' ? entry === code : entry.test(code))),
  )
}

/** Only the start of a message counts, since what follows is often the user's data. */
export function beginsWithAny(message: string, patterns: Patterns): boolean {
  return patterns.some((entry) =>
    typeof entry === 'string'
      ? message.startsWith(entry) && !/\w/.test(message.charAt(entry.length))
      : entry.test(message),
  )
}

/**
 * 408, 429 and 5xx are transient. The exceptions are what the server cannot do (501 and 505, RFC 9110), and a captive
 * portal's 511 (RFC 6585).
 */
export function judgeStatus(status: number): Outlook {
  const isServers = status >= 500 && status < 600 && ![501, 505, 511].includes(status)
  return status === 408 || status === 429 || isServers ? 'transient' : 'permanent'
}
