import type { Settings } from '../types/settings.js'
import { refuse } from './refuse.js'
import { type Rule, type Rules, retryRules } from './rules.js'

/**
 * Copies and checks a config, so that changing it later cannot reach a running call.
 *
 * @param waitsByDefault - Whether the entry has an `interval` of its own, which the advice for `retries` depends on.
 */
export function readConfig<Checked = Settings>(
  config: NonNullable<unknown>,
  rules: Rules = retryRules,
  waitsByDefault?: boolean,
): Checked {
  if (typeof config !== 'object') refuse('config', 'an object', config)
  const settings: Record<string, unknown> = { ...config }
  // Reading `constructor` first tells V8 the object's shape, which makes the second test free.
  if (config.constructor !== Object || Object.getPrototypeOf(config) !== Object.prototype) {
    copyInherited(config as typeof settings, settings)
  }
  for (const name in settings) {
    const rule = rules[name] ?? refuseOption(name, rules, waitsByDefault)
    if (rule(settings[name]) !== true) settings[name] = coerce(name, settings[name], rule)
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
function coerce(name: string, value: unknown, rule: Rule): number | undefined {
  if (value == null || (typeof value === 'string' && !value.trim())) return undefined
  if (typeof value === 'string' && rule(+value) === true) return +value
  return refuse(name, rule(value) as string, value)
}

function refuseOption(name: string, rules: Rules, waitsByDefault?: boolean): never {
  // Most other libraries have `retries`, and renaming it is not enough.
  const aboutWaits = waitsByDefault ? '' : ', and there is no wait without interval'
  const advice =
    name === 'retries' && rules.retriesMax ? `. retriesMax counts the first call${aboutWaits}` : ''
  throw new TypeError(
    `${name} is not a known option; the options are ${Object.keys(rules).join(', ')}${advice}`,
  )
}
