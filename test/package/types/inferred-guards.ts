// These need TypeScript 5.5, which infers type guards.
import retry from 'steady-retry'
import { retrySync } from 'steady-retry/sync'
import { retryTransient } from 'steady-retry/transient'
import { withRetry } from 'steady-retry/wrap'
import { exactly } from './expect.js'

declare function poll(): Promise<{ state: 'running' } | { state: 'done'; output: string }>
declare function find(): Promise<string | null>
declare function peek(): string | null

exactly<string>()((await retry(poll, { until: (job) => job.state === 'done' })).output)
exactly<string | undefined>()(
  await retry(find, { until: (text) => text !== null, fallback: () => undefined }),
)
exactly<string | undefined>()(retrySync(peek, { until: (text) => text !== null, fallback: () => undefined }))
exactly<string>()(await withRetry(peek, { until: (text) => text !== null })())
exactly<string>()(await retryTransient(find, { until: (text) => text !== null }))
