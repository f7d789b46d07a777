// Keeps a used stream or iterator from another attempt, which would get it empty and could succeed.
import { isSingleUse, noteState } from './single-use.js'

/** How far to look into an argument, and at how many fields of a plain object. */
const LEVELS = 2
const MOST_FIELDS = 50
/** Where an instance of a class holds what it sends. `input` is that of AWS's commands. */
const BODY_FIELDS = ['body', 'Body', 'data', 'input']

/** Remembers the single-use values that the attempts of one call were given. */
export class Guard {
  /** How many attempts have timed out. */
  timeouts = 0
  /** For each value, a function that says if it has been used. Most calls have none, and so no map. */
  given: WeakMap<object, () => unknown> | undefined

  /** Notes what an attempt is about to be given. */
  note(list: ArrayLike<unknown>): void {
    searchList(list, (value) => {
      this.given ??= new WeakMap()
      if (!this.given.has(value))
        this.given.set(
          value,
          noteState(value, () => this.timeouts),
        )
    })
  }

  /** Whether `list` now holds a value that an attempt was given, and that has been used since. */
  findsUsed(list: ArrayLike<unknown>): boolean {
    const { given } = this
    let isFound = false
    if (given) searchList(list, (value) => (isFound ||= !!given.get(value)?.()))
    return isFound
  }
}

type Visit = (singleUse: object) => void

function searchList(list: ArrayLike<unknown>, visit: Visit): void {
  for (let index = 0; index < list.length; index++) search(list[index], LEVELS, visit)
}

function search(value: unknown, levels: number, visit: Visit): void {
  if (typeof value !== 'object' || !value) return
  try {
    if (isSingleUse(value)) visit(value)
    if (!levels) return
    for (const name of isPlainObject(value) ? Object.keys(value).slice(0, MOST_FIELDS) : BODY_FIELDS) {
      // No getter is called, since it may make a new stream each time.
      search(Object.getOwnPropertyDescriptor(value, name)?.value, levels - 1, visit)
    }
  } catch {
    // A Proxy may refuse to be looked at.
  }
}

/** Also one from another realm, or one without a prototype. */
function isPlainObject(value: object): boolean {
  return !Object.getPrototypeOf(Object.getPrototypeOf(value) ?? value)
}
