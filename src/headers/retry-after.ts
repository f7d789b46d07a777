import { isAmount } from '../core/values.js'
import { parseDate } from './date.js'

/** A `Headers` or anything else with `get`, or a plain object with names in any letter case. */
export type HeaderSource = { get?(name: string): unknown }

/** A header's value, or `''`. */
export function readHeader(headers: HeaderSource, name: string): string {
  const got = typeof headers.get === 'function' ? headers.get(name) : undefined
  const value = got ?? Object.entries(headers).find(([key]) => key.toLowerCase() === name)?.[1]
  // undici lists a header that was sent twice, where `Headers` joins it. Node leaves the white space after a value in place.
  return [value].flat().join(', ').trim()
}

/** A header's value if it is a decimal number, 0 or more, and otherwise `NaN`. If it was sent twice, the greater. */
export function readNumber(headers: HeaderSource, name: string): number {
  // Without the space, a comma may be part of a number, as in 1,500.
  return readHeader(headers, name)
    .split(', ')
    .map((value) => (/^\d+(\.\d+)?$/.test(value) ? +value : NaN))
    .reduce((longest, wait) => Math.max(longest, wait))
}

/** The wait in ms that these headers ask for, or `undefined` if they have none that is readable. */
export function requestedWait(headers: HeaderSource | null | undefined): number | undefined {
  if (!headers) return
  // A date is by the server's clock, which ours may be far from.
  const now = parseDate(readHeader(headers, 'date')) || Date.now()
  // A server that sends two of these may have rounded `Retry-After` down, so the longest counts.
  const waits = [
    Math.round(readNumber(headers, 'retry-after') * 1000),
    Math.max(0, parseDate(readHeader(headers, 'retry-after')) - now),
    readNumber(headers, 'x-ms-retry-after-ms'), // Azure
    readNumber(headers, 'x-amz-retry-after'), // AWS, also in ms
  ].filter(isAmount)
  return [readNumber(headers, 'retry-after-ms'), Math.max(...waits)].find(isAmount)
}
