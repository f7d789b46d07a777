export type ArgumentList = ArrayLike<unknown> | null | undefined

export function isList(value: unknown): value is ArrayLike<unknown> {
  return typeof value === 'object' && typeof (value as ArgumentList)?.length === 'number'
}

/** A number, 0 or more. `Infinity` is one, and `NaN` is not. */
export function isAmount(value: unknown): value is number {
  return typeof value === 'number' && value >= 0
}

export function isObject(value: unknown): value is object {
  return Object(value) === value
}

export function isThenable(value: unknown): boolean {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === 'function'
}

/** Whether its class is one of promises, of any realm or library. A query object has a `then` too, which runs the query. */
export function isPromise(value: unknown): boolean {
  const Kind = Object.getPrototypeOf(Object(value))?.constructor
  // Each test has its case: p-cancelable passes only the first, a minified Bluebird the second, and Q the third.
  return value instanceof Promise || typeof Kind?.resolve === 'function' || Kind?.name === 'Promise'
}

/** What `read` gives, or `undefined` if it throws. A value of the user's may be a Proxy, or have a getter that throws. */
export function orAbsent<Value>(read: () => Value): Value | undefined {
  try {
    return read()
  } catch {}
}

/** A field of any value. One that cannot be read is absent. */
export function fieldOf(value: unknown, name: string | symbol): unknown {
  return orAbsent(() => Object(value)[name])
}
