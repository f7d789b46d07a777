import { isAmount } from '../core/values.js'
import { parseDate } from './date.js'

/** A `Headers` or anything else with `get`, or a plain object with names in any letter case. */
export type HeaderSource = { get?(name: string): unknown }

/** A header's value, or `''`. */
export function readHeader(headers: HeaderSource, name: string): string {
  const got = typeof headers.get === 'function' ? headers.get(name) : undefined
  const value = got ?? Object.entries(headers).find(([key]) => key.toLowerCase() === name)?.[1]
  // Node leaves the white space after a value in place.
  return `${value ?? ''}`.trim()
}

/** A header's value if it is a decimal number, 0 or more, and otherwise `NaN`. */
export function readNumber(headers: HeaderSource, name: string): number {
  const value = readHeader(headers, name)
  return /^\d+(\.\d+)?$/.test(value) ? +value : NaN
}

/** The wait in ms that these headers ask for, or `undefined` if they have none that is readable. */
export function requestedWait(headers: HeaderSource | null | undefined): number | undefined {
  if (!headers) return
  // A date is by the server's clock, which ours may be far from.
  const now = parseDate(readHeader(headers, 'date')) || Date.now()
  return [
    readNumber(headers, 'retry-after-ms'),
    Math.round(readNumber(headers, 'retry-after') * 1000),
    Math.max(0, parseDate(readHeader(headers, 'retry-after')) - now),
  ].find(isAmount)
}
