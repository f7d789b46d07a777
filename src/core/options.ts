import type { Settings } from '../types/settings.js'
import { refuse } from './errors.js'
import { type Rules, retryRules } from './rules.js'

/** Copies and checks a config, so that changing it later cannot reach a running call. */
export function readConfig<Checked = Settings>(
  config: NonNullable<unknown>,
  rules: Rules = retryRules,
): Checked {
  if (typeof config !== 'object') refuse('config', 'an object', config)
  const settings: Record<string, unknown> = { ...config }
  // Reading `constructor` first tells V8 the object's shape, which makes the second test free.
  if (config.constructor !== Object || Object.getPrototypeOf(config) !== Object.prototype) {
    copyInherited(config as typeof settings, settings)
  }
  for (const name in settings) {
    if (rules(name, settings[name]) !== true) settings[name] = coerce(name, settings[name], rules)
  }
  return settings as Checked
}

/** Adds what a spread misses: inherited options, and the methods and getters of a class. */
function copyInherited(config: Record<string, unknown>, settings: Record<string, unknown>): void {
  for (let source = config; source; source = Object.getPrototypeOf(source)) {
    for (const name of Reflect.ownKeys(source) as string[]) {
      if (!(name in {})) settings[name] = config[name]
    }
  }
}

/** For a value that broke its rule: an unset one is `undefined`, a numeric string its number, and the rest refused. */
function coerce(name: string, value: unknown, rules: Rules): number | undefined {
  if (value == null || (typeof value === 'string' && !value.trim())) return undefined
  if (typeof value === 'string' && rules(name, +value) === true) return +value
  return refuse(name, rules(name, value) as string, value)
}
