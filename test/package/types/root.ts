import retry, {
  type AttemptTimeoutError,
  type CallbackConfig,
  type GiveUpReason,
  type MaxTimeError,
  type RetryConfig,
  type RetryInfo,
  StopError,
  type UntilError,
} from 'steady-retry'
import { exactly } from './expect.js'

type Job = { state: 'running' } | { state: 'done'; output: string }
declare function add(a: number, b: number): Promise<number>
declare function greet(name?: string): string
declare function sum(...terms: number[]): number
declare function poll(): Promise<Job>
declare function find(): Promise<string | null>
declare function lookUp(key: string, done: (error: Error | null, value: number, source: string) => void): void
declare function ping(done: (error?: Error) => void): void
declare function count(done: (error: Error | null, total?: number) => void): void
declare function parse(text: string): number
declare function parse(text: string, as: 'list'): Promise<number[]>
declare function parse(bytes: Uint8Array, limits: number[]): bigint

// @ts-expect-error the checker itself can fail
exactly<string>()(1)

// The result
exactly<number>()(await retry(() => 1))
exactly<Promise<Job>>()(retry(poll))
exactly<Job>()(await retry(poll, { retriesMax: 5 }))
exactly<Job>()(await retry(poll, null, { retriesMax: 5 }))
exactly<Job>()(await retry(poll, undefined, null))
exactly<Job>()(await retry(poll, [], {}))
exactly<string>()(await retry(() => ({}) as PromiseLike<string>))
exactly<string>()(await retry<string>(() => 'text'))
exactly<Job>()(await retry<Job>(() => poll()))
exactly<Job>()(await retry<Promise<Job>>(() => poll()))
exactly<Job>()(
  await retry<Job>(poll, { until: ({ state }) => state === 'done', fallback: () => ({ state: 'running' }) }),
)
// @ts-expect-error the named type must fit
retry<string>(() => poll())
// @ts-expect-error and so must a fallback
retry<Job>(poll, { fallback: () => null })
exactly<string | number>()(await retry(() => (Math.random() > 0.5 ? add(1, 2) : 'none')))
export const generic = <T>(load: () => Promise<T>): Promise<T> => retry(load, { interval: 1 })
export const genericFallback = <T>(load: () => Promise<T>, spare: T): Promise<T> =>
  retry(load, { fallback: () => spare })
declare function decode<Body>(text: string): Promise<Body>
export const named = <T>(): Promise<T>[] => [
  retry<T>(async () => decode('{}')),
  retry<T>(async () => await decode('{}'), { interval: 1 }),
]
export const eitherKind = <T>(load: () => T | PromiseLike<T>, config: RetryConfig<T>): Promise<T> =>
  retry(load, config)
// With `until`, an optional config or a TransientConfig, such a wrapper must name its type, as docs/limits.md says.
export const eitherKindOptional = <T>(load: () => T | PromiseLike<T>, config?: RetryConfig<T>): Promise<T> =>
  retry<T>(load, config)
export const eitherKindUntil = <T>(
  load: () => T | PromiseLike<T>,
  until: (value: T) => boolean,
): Promise<T> => retry<T>(load, { until })
export const forwarded = <A extends unknown[], T>(fn: (...args: A) => Promise<T>, args: A): Promise<T> =>
  retry(fn, args)
// @ts-expect-error the variable's type does not narrow the result
export const narrowedByWish: string = await retry(find)
// @ts-expect-error the variable's type does not replace the result
export const replacedByWish: string = await retry(() => 1)

// Arguments
exactly<number>()(await retry(add, [1, 2]))
exactly<number>()(await retry(add, [1, 2] as const))
exactly<number>()(await retry(add, ({ currentRetry, lastDelay }) => [currentRetry, lastDelay]))
exactly<string>()(await retry(greet))
exactly<string>()(await retry(greet, ['you']))
exactly<number>()(await retry(sum, new Uint8Array(3)))
exactly<number>()(await retry((value) => value + 1, [1]))
exactly<Response>()(
  await retry(fetch, ({ signal }) => ['http://localhost/', { signal }], { attemptTimeout: 2_000 }),
)
// @ts-expect-error no arguments
retry(add)
// @ts-expect-error no arguments, only a config
retry(add, { retriesMax: 2 })
// @ts-expect-error null for arguments that are needed
retry(add, null, {})
// @ts-expect-error too few
retry(add, [1])
// @ts-expect-error too many
retry(add, [1, 2, 3])
// @ts-expect-error the wrong type
retry(add, [1, '2'])
// @ts-expect-error the wrong type, from a function
retry(add, () => [1, '2'])
exactly<number>()(await retry(add, async ({ currentRetry }) => [await add(currentRetry, 1), 2]))
exactly<number[]>()(await retry(parse, async () => ['1', 'list']))
exactly<number>()(await retry(lookUp, async () => ['key'], { isCb: true }))
// @ts-expect-error the wrong type, from an async function
retry(add, async () => [1, '2'])
// @ts-expect-error a promise is not a function
retry(poll())
// @ts-expect-error two configs
retry(poll, { retriesMax: 1 }, { retriesMax: 2 })

// Where fn has arguments, a generic call inside it keeps its own result.
declare function get<Body = Job>(path: string): Promise<Body>
const hooks = { fallback: () => null }
export const orNull: (Job | null)[] = [
  await retry((path) => get(path), ['/job'], { ...hooks, until: (job) => job.state === 'done' }),
  await retry((path: string) => get(path), ['/job'], { ...hooks, until: (job) => job.state === 'done' }),
  // Without arguments it takes the wanted type, null included, unless it is given one.
  await retry((): Promise<Job> => get('/job'), { ...hooks, until: (job) => job.state === 'done' }),
]
exactly<Job>()(await retry<Promise<Job>, [string]>((path) => get(path), ['/job']))
exactly<Job>()(await retry<Promise<Job>, []>(() => get('/job'), [], { interval: 1 }))

// Overloads
declare function version(): string
declare function version(from?: number): number
exactly<string>()(await retry(version, [], { interval: 1 }))
exactly<number>()(await retry(parse, ['1']))
exactly<number[]>()(await retry(parse, ['1', 'list']))
exactly<number[]>()(await retry(parse, () => ['1', 'list'], { until: (list) => list.length > 0 }))
exactly<bigint>()(await retry(parse, [new Uint8Array(), Array.of(1, 2)]))
exactly<bigint>()(await retry(parse, [new Uint8Array(), [1, 2]]))
// @ts-expect-error no overload takes this
retry(parse, ['1', 'set'])

// Callbacks
exactly<number>()(await retry(lookUp, ['key'], { isCb: true }))
exactly<[value: number, source: string]>()(await retry(lookUp, ['key'], { isCb: 'all' }))
exactly<undefined>()(await retry(ping, { isCb: true }))
exactly<number | undefined>()(await retry(count, null, { isCb: true }))
exactly<number | null>()(
  await retry(lookUp, () => ['key'], { isCb: true, until: (n) => n > 0, fallback: () => null }),
)
exactly<unknown>()(await retry((done) => done(null, 1), { isCb: true }))
// @ts-expect-error without isCb, the callback is a missing argument
retry(lookUp, ['key'])
// @ts-expect-error no arguments
retry(lookUp, { isCb: true })
// @ts-expect-error too few
retry(lookUp, [], { isCb: true })
// @ts-expect-error the wrong type
retry(lookUp, [1], { isCb: true })
// @ts-expect-error it takes no callback
retry(add, [1], { isCb: true })

// fallback and until
exactly<Job | null>()(await retry(poll, { fallback: () => null }))
exactly<number | string>()(await retry(add, [1, 2], { fallback: async ({ reason }) => `${reason}`.trim() }))
exactly<Job>()(await retry(poll, { until: async (job) => job.state === 'done' }))
exactly<string>()(await retry(find, { until: (text): text is string => text !== null }))
exactly<string | null>()(
  await retry(find, { until: (text): text is string => text !== null, fallback: find }),
)
exactly<string | undefined>()(
  await retry(find, { until: (text): text is string => text !== null, fallback: () => undefined }),
)
// A fallback that rejects adds nothing to the result.
const isText = (text: string | null): text is string => text !== null
exactly<string>()(await retry(find, { until: isText, fallback: () => Promise.reject() }))
exactly<string>()(await retry(find, [], { until: isText, fallback: ({ error }) => Promise.reject(error) }))
exactly<string>()(await retry(find, null, { until: isText, fallback: async () => Promise.reject() }))
exactly<number>()(await retry(lookUp, ['key'], { isCb: true, fallback: () => Promise.reject() }))
exactly<number>()(await retry(parse, ['1'], { fallback: () => Promise.reject() }))
declare function sleep<Value = void>(ms: number, value?: Value): Promise<Value>
// @ts-expect-error this fallback gives nothing
export const afterSleep: Job = await retry(() => poll(), { fallback: () => sleep(1) })
// @ts-expect-error until gets the result
retry(poll, { until: (job: number) => job > 1 })

// Hooks
retry(poll, {
  strategy: ({ error, lastDelay }) => {
    exactly<unknown>()(error)
    return lastDelay + 1
  },
  jitter: (delay) => delay / 2,
  onAttemptFail: ({ error }) => error instanceof Error && error.message.match(/busy/),
  onRetry: (info) => exactly<RetryInfo>()(info),
  onSuccess: ({ result }) => exactly<Job>()(result),
  onGiveUp: ({ reason, error, errors }) => {
    exactly<GiveUpReason>()(reason)
    exactly<unknown>()(error)
    exactly<unknown[]>()(errors)
  },
})
retry(poll, { onAttemptFail: async () => true })
retry(poll, { onAttemptFail: () => undefined })
retry(poll, { onAttemptFail: async ({ error }) => (error ? true : undefined) })
declare const decide: (info: RetryInfo) => boolean | undefined | Promise<boolean | undefined>
retry(poll, { onAttemptFail: decide })
export const delegating = (inner: RetryConfig): RetryConfig => ({
  onAttemptFail: (info) => inner.onAttemptFail?.(info),
})
// @ts-expect-error a hook that only logs would stop the retries
retry(poll, { onAttemptFail: ({ error }) => console.log(error) })
// @ts-expect-error so would an empty one
retry(poll, { onAttemptFail: () => {} })
// @ts-expect-error or an async one
retry(poll, { onAttemptFail: async () => {} })
// @ts-expect-error or an async one that logs
retry(poll, { onAttemptFail: async ({ error }) => console.log(error) })
// @ts-expect-error errors are unknown
retry(poll, { onRetry: ({ error }) => error.message })

// Judging errors
retry(poll, {
  retryIf: (error) => error instanceof Error && error.message.match(/busy/),
  retryAfter: (error) => {
    exactly<unknown>()(error)
    return error ? 1000 : undefined
  },
})
// @ts-expect-error a retryIf that returns nothing
retry(poll, { retryIf: () => {} })
// @ts-expect-error retryIf must be synchronous
retry(poll, { retryIf: async () => true })
// @ts-expect-error and so must retryAfter
retry(poll, { retryAfter: async () => 1000 })
// @ts-expect-error a header's text is not a number
retry(poll, { retryAfter: () => '1000' })
export function explain(error: AttemptTimeoutError | MaxTimeError | UntilError<Job>): void {
  if (error.code === 'ERR_UNTIL') exactly<Job>()(error.result)
  else exactly<'ERR_ATTEMPT_TIMEOUT' | 'ERR_MAX_TIME'>()(error.code)
}

// Options
const shared: RetryConfig = { retriesMax: undefined, signal: null, strategy: 'fibonacci', jitter: 'full' }
exactly<Job>()(await retry(poll, shared))
exactly<number>()(await retry(add, [1, 2], shared))
exactly<number[]>()(await retry(parse, ['1', 'list'], shared))
const sharedForCallbacks: CallbackConfig = { ...shared, isCb: true }
exactly<number>()(await retry(lookUp, ['key'], sharedForCallbacks))
// @ts-expect-error an unknown option
retry(poll, { retries: 10 })
// @ts-expect-error an unknown option beside a known one
retry(add, [1, 2], { interval: 1, retries: 10 })
// @ts-expect-error an unknown strategy
retry(poll, { strategy: 'cubic' })
// @ts-expect-error the types say number
retry(poll, { interval: '5' })

// Loosely typed and generic functions
// biome-ignore lint/suspicious/noExplicitAny: the subject
declare const untyped: any
declare function pick<T>(list: T[]): Promise<T>
declare function pick<T>(list: T[], count: number): Promise<T[]>
declare function first<T>(list: T[]): Promise<T>
retry(untyped)
retry(untyped, [1, 'a'], untyped)
retry(untyped, [1], { isCb: true })
exactly<number>()(await retry(add, untyped))
exactly<string>()(await retry((value) => `${value}`, untyped, { interval: 1 }))
exactly<Job>()(await retry(poll, untyped))
exactly<number>()(await retry(first, [[1, 2]]))
exactly<unknown[]>()(await retry(pick, [[1, 2], 1]))
exactly<number[]>()(await retry(() => pick([1, 2], 1)))

// The limit that docs/limits.md states, and the recipe's way round it
export const waitFor = <T>(fn: () => Promise<T | undefined>) =>
  retry(fn, { until: (value) => value !== undefined }) as Promise<T>
export const withoutCast = <T>(fn: () => Promise<T | undefined>): Promise<T> =>
  // @ts-expect-error until does not narrow a type parameter
  retry(fn, { until: (value) => value !== undefined })

// A program may take the type of a config from the function.
export const derived: Parameters<typeof retry>[2] = { retriesMax: 3 }
export const bound = retry.bind(null, find)

// A config in a variable, as docs/limits.md advises
const annotated: RetryConfig = { strategy: 'fibonacci', jitter: (delay) => delay * 2 }
exactly<[value: number, source: string]>()(await retry(lookUp, ['key'], { ...annotated, isCb: 'all' }))
const loose = { isCb: true }
// @ts-expect-error its isCb is any boolean
retry(ping, loose)

// maxRetryAfter, and what a StopError is made of
retry(poll, { maxRetryAfter: Infinity })
// @ts-expect-error it is a number of ms
retry(poll, { maxRetryAfter: '5s' })
export const stops = [new StopError(), new StopError(404), new StopError('no such order', { cause: 404 })]
// @ts-expect-error the cause would be dropped
new StopError(new Error('no such order'), { cause: 404 })
// @ts-expect-error a status is no option
new StopError('no such order', 404)

// A subclass may have parameters of its own.
export class CodedStop extends StopError {
  constructor(
    error?: unknown,
    public code = 1,
  ) {
    super(error)
  }
}
export class NamedStop extends StopError {
  constructor(name: string, options?: ErrorOptions) {
    super(`no such ${name}`, options)
  }
}
export const ofSubclasses: StopError[] = [new CodedStop(404, 2), new NamedStop('order')]
export const asErrorClass: new (message?: string, options?: { cause?: unknown }) => Error = StopError
exactly<[error?: unknown]>()([] as ConstructorParameters<typeof StopError>)
