// `Date.parse` alone will not do: it reads a date without a zone as local time, has its own rule for two-digit years,
// and finds a date in text such as "-1".

/** A time with its offset, as in ISO 8601, email and JavaScript's `Date`. */
const WITH_OFFSET = /:\d\d.{0,12}(Z|[+-]\d\d:?\d\d)\b/
/** "Sun, 06 Nov 1994 08:49:37 GMT" and "Sunday, 06-Nov-94 08:49:37 GMT" of RFC 9110, section 5.6.7, and the like. */
const DAY_FIRST = /\b(\d\d?)[ -](\w+)[ -](\d+) (\d+:[0-5]\d):([0-5]\d|60) (GMT|UTC)$/i
/** Its third form, "Sun Nov  6 08:49:37 1994", which is in UTC too. Unix's `date` says so before the year. */
const YEAR_LAST = /^\w+ (\w+) +(\d+) (\S+) (?:GMT |UTC )?(\d+)$/i
/** "Nov 6, 1994 08:49:37 UTC", with a weekday or without. */
const MONTH_FIRST = /\b([a-z]+) (\d\d?),? (\d{4}),? /i
/** "1994-11-06 08:49:37 UTC", which is ISO 8601 but for the name of its zone. */
const YEAR_FIRST = /^(\d{4}-\d\d-\d\d)[T ]([\d:.]+) ?(?:GMT|UTC)$/i

/** The time in ms of a date whose zone is certain, and `NaN` for any other text. */
export function parseDate(given: string): number {
  const text = given.replace(YEAR_FIRST, '$1T$2Z')
  if (WITH_OFFSET.test(text)) return Date.parse(text)
  const dayFirst = text.replace(YEAR_LAST, '$2 $1 $4 $3 GMT').replace(MONTH_FIRST, '$2 $1 $3 ')
  const [, day, month, digits, minute, second] = DAY_FIRST.exec(dayFirst) ?? []
  const inYear = (year: number): number => Date.parse(`${day} ${month} ${year} ${minute} GMT`)
  // The seconds are added afterwards, since 60 is a leap second.
  const ms = Number(second) * 1000
  let year = Number(digits)
  // Two digits may put a date at most 50 years ahead.
  if (year < 100) year += inYear(year + 1950) + ms > Date.now() ? 1900 : 2000
  // A day or an hour that does not exist rolls over to another day. Text that did not match has no day at all.
  return new Date(inYear(year)).getUTCDate() === Number(day) ? inYear(year) + ms : NaN
}
