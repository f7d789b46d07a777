// The HTTP status that an error reports, from the places in which the classifier looks for one.
import { causesOf, type Fields, isError, isErrorStatus, membersOf } from './fields.js'
import { proxyStatusOf } from './networks.js'
import { serviceStatusOf, statusInMessage } from './services.js'

function ownStatus(error: Fields): number | undefined {
  const { message } = error
  const inMessage = typeof message === 'string' ? statusInMessage(message) : undefined
  return [serviceStatusOf(error), proxyStatusOf(error), inMessage].find(isErrorStatus)
}

/** Its body is the user's data, though axios keeps that in `data`, where tRPC's errors have their status. */
function isGoodResponse(value: Fields): boolean {
  return value.status >= 200 && value.status < 400 && !isError(value)
}

/** The error's own status, or else the first among those that it wraps. */
export function findStatus(thrown: unknown, seen = new Set<unknown>()): number | undefined {
  if (seen.has(thrown)) return
  seen.add(thrown)
  const error: Fields = Object(thrown)
  if (isGoodResponse(error)) return
  const own = ownStatus(error)
  if (own) return own
  for (const inner of [...causesOf(error), ...membersOf(error)]) {
    const status = findStatus(inner, seen)
    if (status) return status
  }
}
