// `retry` takes `args` second, so it is easy to call `retryTransient` and `withRetry` that way too.
import { isObject } from '../core/values.js'

/** It does not read `length`, since a config may be a Proxy that throws for a name it lacks. */
function isArgs(value: unknown): boolean {
  if (typeof value === 'function' || Array.isArray(value)) return true
  return isObject(value) && Object.keys(value).includes('0')
}

/** Checks the second and third arguments of an `entry` whose signature is `(fn, config)`. */
export function checkNoArgs(entry: string, second: unknown, third: unknown): void {
  if (isArgs(second)) {
    throw new TypeError(`${entry} takes no args. Its second argument is the config: ${entry}(fn, config)`)
  }
  if (isObject(third)) {
    throw new TypeError(
      `${entry} takes no third argument. The config belongs in the second: ${entry}(fn, config)`,
    )
  }
}
