const until = 'until: (value) => value !== undefined'
const load = 'fn: () => Promise<T | undefined>'

/** Generic helpers whose declarations must name nothing private, by the one entry that each imports. */
export const helpers = {
  root: `import retry from 'steady-retry'
    export const waitFor = <T,>(${load}) => retry(fn, { ${until} })
    export const guarded = <T, U extends Awaited<T>>(fn: () => T, until: (value: Awaited<T>) => value is U) =>
      retry(fn, { until })
    export const withSpare = <T, F>(${load}, spare: F) => retry(fn, [], { ${until}, fallback: () => spare })
    export const called = <T, Mode extends true | 'all'>(fn: (done: (error: unknown, value: T) => void) => void, isCb: Mode) =>
      retry(fn, { isCb })`,
  wrap: `import { withRetry } from 'steady-retry/wrap'
    export const waitFor = <T,>(${load}) => withRetry(fn, { ${until} })`,
  transient: `import { retryTransient } from 'steady-retry/transient'
    export const waitFor = <T,>(${load}) => retryTransient(fn, { ${until} })`,
  sync: `import { retrySync } from 'steady-retry/sync'
    export const waitFor = <T,>(fn: () => T | undefined) => retrySync(fn, { ${until} })`,
}

const strategy = 'strategy: ({ lastDelay }) => lastDelay + 1'
const hooks = `${strategy},
  onAttemptFail: ({ jitter }) => jitter,
  onRetry: ({ error }) => console.log(error),
  onSuccess: (info) => info,
  onGiveUp: ({ reason }) => reason`
const policy = (type, entry, options) => `import type { ${type} } from 'steady-retry${entry}'
  export const policy = { ${options} } satisfies ${type}`

/** Exported configs, whose declarations must name what their functions get. Each imports one entry, too. */
export const policies = {
  rootPolicy: policy('RetryConfig', '', hooks),
  transientPolicy: policy('TransientConfig', '/transient', hooks),
  fetchPolicy: policy('FetchConfig', '/fetch', hooks),
  syncPolicy: policy('SyncConfig', '/sync', hooks),
  delaysPolicy: policy('BackoffConfig', '/delays', strategy),
}

/** Uses the declarations that the compiler has written for them, in the folder `declared`. */
export const user = `
  import { exactly } from './types/expect.js'
  import * as root from './declared/helper-root.mjs'
  import * as wrap from './declared/helper-wrap.mjs'
  declare function find(): Promise<string | undefined>
  exactly<string>()(await root.guarded(find, (text): text is string => text !== undefined))
  exactly<[number]>()(await root.called((done: (error: unknown, value: number) => void) => done(null, 1), 'all'))
  export const found: (string | undefined)[] = [await root.waitFor(find), await wrap.waitFor(find)()]
  // @ts-expect-error the result is not any
  export const wrong: number = await root.waitFor(find)`
