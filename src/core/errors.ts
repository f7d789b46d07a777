/** Throws the error for bad input, which gives the name, the rule and the value. */
export function refuse(name: string, rule: string, value: unknown, options?: ErrorOptions): never {
  // An object's own toString may be missing, or throw.
  const shown = Object(value) === value ? {}.toString.call(value) : `${typeof value} ${String(value)}`
  throw new TypeError(`${name} must be ${rule}; got ${shown}`, options)
}

export function timeoutError(message: string): Error {
  return Object.assign(new Error(message), { name: 'TimeoutError' })
}

export function untilError(result: unknown): Error {
  return Object.assign(new Error('until refused the result'), { result })
}
