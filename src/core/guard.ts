// Keeps a used stream or iterator from another attempt, which would get it empty and could succeed.
import { isSingleUse, noteState } from './single-use.js'
import { orAbsent } from './values.js'

/** The part of a call's state that is the guard's. */
export interface Guarded {
  /** Each single-use value that an attempt was given, and a function that says if it has been used since. */
  given?: WeakMap<object, (() => unknown) | undefined>
  /** How many attempts have timed out. */
  timeouts: number
}

/** A single-use value, and the name of the field that holds it. */
type Found = [value: object, field: string | undefined]

/** Where an instance of a class holds what it sends. `input` is that of AWS's commands. */
const BODY_FIELDS = ['body', 'Body', 'data', 'input']

/** Whether `list` holds a value that has been used since an attempt got it. If one `isStarting`, it notes what that gets. */
export function holdsUsed(call: Guarded, list: ArrayLike<unknown>, isStarting?: boolean): boolean {
  const found: Found[] = []
  for (let index = 0; index < list.length; index++) search(list[index], 2, found)
  const isUsed = found.some(([value]) => orAbsent(() => call.given?.get(value)?.()))
  if (isStarting) {
    for (const [value, field] of found) {
      call.given ??= new WeakMap()
      call.given.set(
        value,
        orAbsent(() => noteState(value, call, field)),
      )
    }
  }
  return isUsed
}

/** Adds to `found` the single-use values down to so many `levels` inside `value`. */
function search(value: unknown, levels: number, found: Found[], field?: string): void {
  if (typeof value !== 'object' || !value) return
  try {
    if (isSingleUse(value)) found.push([value, field])
    if (!levels) return
    // This also holds for an object from another realm, or without a prototype.
    const isPlain = !Object.getPrototypeOf(Object.getPrototypeOf(value) ?? value)
    for (const name of isPlain ? Object.keys(value).slice(0, 50) : BODY_FIELDS) {
      // No getter is called, since it may make a new stream each time.
      search(Object.getOwnPropertyDescriptor(value, name)?.value, levels - 1, found, name)
    }
  } catch {
    // A Proxy may refuse to be looked at.
  }
}
