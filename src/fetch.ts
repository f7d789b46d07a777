import { createCall } from './core/call.js'
import { readConfig, retryRules, type Settings } from './core/options.js'
import { run } from './core/run.js'
import { type Fetch, prepareRequest } from './http/request.js'
import { retryAfterMs } from './http/retry-after.js'
import { follow, followWhileReadable } from './http/signals.js'
import type { RetryConfig, Unset } from './types/config.js'
import type { AttemptInfo, GiveUpInfo, RetryInfo } from './types/info.js'

/**
 * The options of `retryFetch`: those of `retry` and three more. The defaults differ in `interval: 250`,
 * `jitter: 'equal'` and `maxBackoff: 60_000`.
 */
export interface FetchConfig<Fallback = never> extends Omit<RetryConfig<Response, Fallback>, 'isCb'> {
  /**
   * The statuses to retry.
   * @default [408, 429, 500, 502, 503, 504]
   */
  statuses?: readonly number[] | Unset
  /**
   * The methods to retry, in any letter case. A request with an `Idempotency-Key` header is retried whatever its method.
   * @default ['GET', 'HEAD', 'OPTIONS', 'PUT', 'DELETE']
   */
  methods?: readonly string[] | Unset
  /** Replaces the global `fetch`. */
  fetch?: ((input: string | Request, init: RequestInit) => Promise<Response>) | Unset
}

type FetchSettings = Settings & { statuses?: number[]; methods?: string[]; fetch?: Fetch }

/** A response whose body is ours to release, the controller that can abort it, and the error if its status failed. */
interface Held {
  response: Response
  controller: AbortController
  error?: Error
}

const STATUSES = [408, 429, 500, 502, 503, 504]
const METHODS = ['GET', 'HEAD', 'OPTIONS', 'PUT', 'DELETE']

/**
 * Behaves as `fetch` does, and retries network failures, attempt timeouts and `statuses`, honouring `Retry-After`.
 * When it gives up on a status, it resolves with that last Response.
 *
 * @example
 * ```ts
 * const response = await retryFetch(url, { headers }, { attemptTimeout: 5_000 })
 * ```
 */
export async function retryFetch<Fallback = never>(
  input: string | URL | Request,
  init?: RequestInit | Unset,
  config?: FetchConfig<Fallback> | Unset,
): Promise<Response | Awaited<NoInfer<Fallback>>> {
  const {
    statuses = STATUSES,
    methods = METHODS,
    fetch = globalThis.fetch,
    ...settings
  } = readConfig<FetchSettings>(config ?? {}, fetchRules)
  const request = prepareRequest(input, init, methods)
  const signals = [settings.signal, ...request.signals].filter((signal) => signal !== undefined)
  const failing = new Set(statuses)
  let held: Held | undefined

  const hold = (next?: Held): void => {
    release(held?.response)
    held = next
  }

  const attempt = async (signal: AbortSignal): Promise<Response> => {
    // The attempt's own signal cannot be aborted from here, and the body must stay abortable afterwards.
    const controller = new AbortController()
    follow(controller, [signal])
    const response = await request.send(fetch, controller.signal)
    if (signal.aborted) {
      release(response)
      throw signal.reason
    }
    const latest: Held = { response, controller }
    hold(latest)
    if (!failing.has(response.status)) return response
    latest.error = Object.assign(new Error(`HTTP status ${response.status}`), {
      response,
      retryAfterMs: retryAfterMs(response.headers),
    })
    throw latest.error
  }

  const isHeldError = (error: unknown): boolean => held?.error !== undefined && error === held.error

  const onRetry = async (info: RetryInfo): Promise<void> => {
    await settings.onRetry?.(info)
    // If `maxTime` cuts the next attempt short, this response is still the last, and its body is needed.
    if (!isHeldError(info.error) || (settings.maxTime ?? Infinity) === Infinity) hold()
  }

  const lastResponse = ({ error }: GiveUpInfo): Response | undefined => {
    if (!isHeldError(error)) throw error
    return held?.response
  }

  const handOver = (): void => {
    if (held?.response.body) followWhileReadable(held.response.body, held.controller, signals, input)
    held = undefined
  }

  const cancel = new AbortController()
  const stopFollowing = follow(cancel, signals)
  try {
    const result = await run(
      createCall(attempt, ({ signal }: AttemptInfo) => [signal], {
        ...settings,
        retriesMax: request.repeatable ? settings.retriesMax : 1,
        interval: settings.interval ?? 250,
        jitter: settings.jitter ?? 'equal',
        maxBackoff: settings.maxBackoff ?? 60_000,
        signal: cancel.signal,
        onRetry,
        fallback: settings.fallback ?? lastResponse,
      }),
    )
    // By its body, since a fallback may have put that in a new Response.
    if (Object(result).body === held?.response.body) handOver()
    return result as Response
  } catch (error) {
    if (isHeldError(error)) handOver()
    throw error
  } finally {
    stopFollowing()
    hold()
  }
}

function fetchRules(name: string, value: unknown): true | string {
  const isListOf = (test: (item: unknown) => boolean): boolean => Array.isArray(value) && value.every(test)
  switch (name) {
    case 'statuses':
      return (
        isListOf((item) => typeof item === 'number' && /^[1-9]\d\d$/.test(`${item}`)) ||
        'an array of three-digit numbers'
      )
    case 'methods':
      return isListOf((item) => typeof item === 'string') || 'an array of strings'
    case 'fetch':
      return typeof value === 'function' || 'a function'
    case 'isCb':
      return value === false || 'left out of retryFetch'
    default:
      return retryRules(name, value)
  }
}

/** Frees the connection. This fails, harmlessly, if a hook has begun to read the body. */
async function release(response: Response | undefined): Promise<void> {
  try {
    await response?.body?.cancel()
  } catch {}
}
