import { readConfig } from './core/options.js'
import { aPositiveNumber } from './core/rules.js'
import type { Budget } from './types/config.js'
import type { Ledger } from './types/settings.js'
import type { Unset } from './types/values.js'

export type { Budget }

/** The options of `createBudget`. */
export interface BudgetConfig {
  /**
   * The tokens that a budget starts with, and the most it holds.
   * @default 100
   */
  maxTokens?: number | Unset
  /**
   * What each success earns. Each retryable failure costs 1.
   * @default 0.1
   */
  tokenRatio?: number | Unset
}

const budgetRules = { __proto__: null, maxTokens: aPositiveNumber, tokenRatio: aPositiveNumber }

/**
 * Makes a budget for the calls to one dependency, which stops a retry storm. A retry needs more than half of
 * `maxTokens`; first attempts always run.
 *
 * @throws TypeError for a bad option.
 * @example
 * ```ts
 * const budget = createBudget()
 * await retry(() => db.query('select 1'), { budget })
 * ```
 */
export function createBudget(config?: BudgetConfig | Unset): Budget {
  const { maxTokens = 100, tokenRatio = 0.1 } = readConfig<{ maxTokens?: number; tokenRatio?: number }>(
    config ?? {},
    budgetRules,
  )
  let tokens = maxTokens
  const add = (amount: number): void => {
    // Rounded, or ten earnings of 0.1 would not make exactly 1.
    const sum = Math.round((tokens + amount) * 1e9) / 1e9
    tokens = Math.max(0, Math.min(sum, maxTokens))
  }
  const budget: Budget & Ledger = {
    get tokens() {
      return tokens
    },
    earn: () => add(tokenRatio),
    spend: () => add(-1),
    allowsRetry: () => tokens > maxTokens / 2,
  }
  return budget
}
