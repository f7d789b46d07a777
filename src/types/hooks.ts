// What the functions of a config get. An entry that exports a config's type exports these too. Otherwise the declaration
// of a user's exported config could not name them, unless its file also imported the root.
export type { Jitter, StrategyInfo } from './backoff.js'
export type { GiveUpInfo, GiveUpReason, RetryInfo, SuccessInfo } from './info.js'
