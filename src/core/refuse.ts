import { isObject, isPromise } from './values.js'

/** Throws the error for bad input, which gives the name, the rule and the value. */
export function refuse(name: string, rule: string, value: unknown, options?: ErrorOptions): never {
  // An object's own toString may be missing, or throw.
  const shown = isObject(value) ? {}.toString.call(value) : `${typeof value} ${String(value)}`
  throw new TypeError(`${name} must be ${rule}; got ${shown}`, options)
}

/** The same for what a function of the user's returned. */
export function refuseResult(name: string, rule: string, value: unknown, options?: ErrorOptions): never {
  // Nobody will await a promise, and its rejection must not crash the process.
  if (isPromise(value)) Promise.resolve(value).catch(() => {})
  return refuse(`${name} result`, rule, value, options)
}
