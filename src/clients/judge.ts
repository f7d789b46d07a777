// The one classifier. docs/transient.md gives its order in words.
import { fieldOf } from '../core/values.js'
import { causesOf, type Fields, membersOf } from './fields.js'
import type { Knowledge, Outlook } from './knowledge.js'

/** Judges an error, with all that it wraps, by what `known` holds. It never throws, and visits each error once. */
export function judge(thrown: unknown, known: Knowledge[]): Outlook {
  const judged = new Map<unknown, Outlook>()
  const ask = (question: (knowledge: Knowledge) => Outlook): Outlook => known.map(question).find(Boolean)
  let hasThrown = false

  function visit(error: unknown): Outlook {
    if (hasThrown || judged.has(error)) return judged.get(error)
    // An error may wrap itself.
    judged.set(error, undefined)
    try {
      judged.set(error, weigh(Object(error)))
    } catch {
      // A getter has thrown, or the causes have no end. The errors around this one go by what is known so far.
      hasThrown = true
    }
    return judged.get(error)
  }

  function weigh(error: Fields): Outlook {
    const { name, message } = error
    const retryable = fieldOf(error, 'retryable')
    const isAbort = name === 'AbortError'
    if (retryable === false) return 'permanent'
    // workerd says so of every abort.
    if (retryable === true && !isAbort) return 'transient'
    const outright = ask((knowledge) => knowledge.outright(error))
    if (outright) return outright
    // Node and AWS wrap the reason of a signal, which may be that of `AbortSignal.timeout`.
    if (isAbort) return error.cause?.name === 'TimeoutError' ? 'transient' : undefined

    const causes = causesOf(error).map(visit)
    const members = membersOf(error).map(visit)
    // A wrapper may call anything a timeout or a 500.
    if (causes.includes('permanent') || (members.length && members.every((each) => each === 'permanent')))
      return 'permanent'
    const byFields = ask((knowledge) => knowledge.byFields(error))
    if (byFields) return byFields
    if (causes.includes('transient') || members.includes('transient')) return 'transient'
    if (typeof message === 'string') return ask((knowledge) => knowledge.byMessage(message, error))
  }

  return visit(thrown)
}
