import type { RetryConfig } from './config.js'

/** The side of a budget that only calls use. */
export interface Ledger {
  earn(): void
  spend(): void
  allowsRetry(): boolean
}

type Options = Omit<RetryConfig<unknown, unknown>, 'isCb' | 'budget'> & {
  isCb?: boolean | 'all'
  budget?: Ledger
}

/** A checked copy of a config. It holds only what was set, which keeps a waiting call small. */
export type Settings = { [Name in keyof Options]?: NonNullable<Options[Name]> }
