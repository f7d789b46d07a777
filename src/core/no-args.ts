// `retry` takes `args` second, so it is easy to call `retryTransient` and `withRetry` that way too.
import { isList, isObject } from './values.js'

let hasWarned = false

/** Checks the second and third arguments of an `entry` whose signature is `(fn, config)`. */
export function checkNoArgs(entry: string, second: unknown, third: unknown): void {
  if (typeof second === 'function' || (second != null && isList(second))) {
    throw new TypeError(`${entry} takes no args. Its second argument is the config: ${entry}(fn, config)`)
  }
  // A warning and no refusal, since a program with this mistake still does its work.
  if (hasWarned || !isObject(third)) return
  hasWarned = true
  console.warn(
    `steady-retry: the third argument of ${entry} is ignored. The config belongs in the second: ${entry}(fn, config)`,
  )
}
