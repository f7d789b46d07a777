const MONTHS = ['Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun', 'Jul', 'Aug', 'Sep', 'Oct', 'Nov', 'Dec']

// The three forms of RFC 9110, section 5.6.7, all in UTC. `Date.parse` will not do: it reads the last as local time,
// has its own rule for two-digit years, and finds a date in text such as "-1".
const DATE_FORMS = [
  // Sun, 06 Nov 1994 08:49:37 GMT
  /^[A-Z][a-z]{2}, (?<day>\d\d) (?<month>\w{3}) (?<year>\d{4}) (?<time>\d\d:\d\d:\d\d) GMT$/,
  // Sunday, 06-Nov-94 08:49:37 GMT
  /^[A-Z][a-z]+day, (?<day>\d\d)-(?<month>\w{3})-(?<year>\d\d) (?<time>\d\d:\d\d:\d\d) GMT$/,
  // Sun Nov  6 08:49:37 1994
  /^[A-Z][a-z]{2} (?<month>\w{3}) (?<day>[ \d]\d) (?<time>\d\d:\d\d:\d\d) (?<year>\d{4})$/,
]

/** The wait in ms that a response's `Retry-After` asks for, or `undefined` if that is missing or unreadable. */
export function retryAfterMs(headers: Headers): number | undefined {
  // Node leaves the white space after a value in place.
  const value = headers.get('retry-after')?.trim() ?? ''
  if (/^\d+$/.test(value)) return Number(value) * 1000
  const date = parseDate(value)
  if (date === undefined) return undefined
  // The date is by the server's clock, which ours may be far from.
  const now = parseDate(headers.get('date') ?? '') ?? Date.now()
  return Math.max(0, date - now)
}

function parseDate(text: string): number | undefined {
  const parts = DATE_FORMS.map((form) => form.exec(text)?.groups).find(Boolean)
  if (!parts) return undefined
  const { day, month, year, time } = parts as Record<'day' | 'month' | 'year' | 'time', string>
  const [hours, minutes, seconds] = time.split(':').map(Number) as [number, number, number]
  const monthIndex = MONTHS.indexOf(month)
  const inYear = (fullYear: number): number =>
    Date.UTC(fullYear, monthIndex, Number(day), hours, minutes, seconds)
  const fullYear = year.length === 4 ? Number(year) : expandYear(Number(year), inYear)

  const dayExists = new Date(Date.UTC(fullYear, monthIndex, Number(day))).getUTCMonth() === monthIndex
  // Second 60 is a leap second.
  return dayExists && hours < 24 && minutes < 60 && seconds <= 60 ? inYear(fullYear) : undefined
}

/** The latest year with these last two digits that puts the date at most 50 years ahead. */
function expandYear(digits: number, inYear: (fullYear: number) => number): number {
  const limit = new Date(Date.now())
  limit.setUTCFullYear(limit.getUTCFullYear() + 50)
  const year = Math.floor(limit.getUTCFullYear() / 100) * 100 + digits
  return inYear(year) > limit.getTime() ? year - 100 : year
}
