/** `null` and `undefined` both mean "not set". */
export type Unset = null | undefined

/** A truthy or falsy answer. It leaves out `void`, so that a function that only logs does not compile. */
export type Answer = boolean | number | string | Unset | (object & { then?: never })
