/** `null` and `undefined` both mean "not set". */
export type Unset = null | undefined

/** A truthy or falsy answer. It leaves out `void`, so that a function that only logs does not compile. */
export type Answer = Explicit | undefined

type Explicit = boolean | number | string | null | (object & { then?: never })

/**
 * The same, for a function with a type parameter `T` that serves nothing else. Where TypeScript 7 can see `undefined`
 * in the expected type, it takes a function without `return` to return that, and accepts it.
 */
export type Decision<T> = Explicit | ([T] extends [never] ? undefined : undefined)
