import { type Rules, retryRules } from '../core/rules.js'
import type { Settings } from '../types/settings.js'

/** The rules of `retry` for another `entry`, without the options that it leaves out, and with its `own`. */
export function entryRules(entry: string, leftOut: (keyof Settings)[], own?: Rules): Rules {
  const rules = { ...retryRules, ...own, __proto__: null }
  for (const name of leftOut) {
    // It is refused with its reason unless it is switched off. Not being enumerable keeps it from the list of options.
    Object.defineProperty(rules, name, {
      value: (value: unknown) => (value === false ? retryRules[name](value) : `left out of ${entry}`),
      enumerable: false,
    })
  }
  return rules
}
