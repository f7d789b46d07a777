import { readCall } from './core/call.js'
import { run } from './core/loop.js'
import { readFetchConfig } from './http/options.js'
import { prepareRequest } from './http/request.js'
import { Responses, release } from './http/responses.js'
import { requestedWait } from './http/retry-after.js'
import { follow } from './http/signals.js'
import type { FetchConfig, HttpStatusError } from './types/fetch.js'
import type { AttemptInfo, GiveUpInfo, RetryInfo } from './types/info.js'
import type { Unset } from './types/values.js'

export type { FetchConfig, HttpStatusError }

/**
 * Behaves as `fetch` does, and retries network failures, attempt timeouts and `statuses`, honouring `Retry-After`.
 * When it gives up on a status, it resolves with that last Response.
 *
 * @example
 * ```ts
 * const response = await retryFetch(url, { method: 'GET' }, { attemptTimeout: 5_000 })
 * ```
 */
export async function retryFetch<Fallback = never>(
  input: string | URL | Request,
  init?: RequestInit | Unset,
  config?: FetchConfig<Fallback> | Unset,
): Promise<Response | Awaited<NoInfer<Fallback>>> {
  const { statuses, methods, fetch, settings } = readFetchConfig(config)
  const request = prepareRequest(input, init, methods)
  const signals = [settings.signal, ...request.signals].filter((signal) => signal !== undefined)
  const responses = new Responses()

  async function attempt(signal: AbortSignal): Promise<Response> {
    // A controller of our own, since the body must stay abortable after the attempt is over.
    const controller = new AbortController()
    follow(controller, [signal])
    const response = await request.send(fetch, controller.signal)
    if (signal.aborted) {
      release(response)
      throw signal.reason
    }
    const error = statuses.includes(response.status) ? statusError(response) : undefined
    responses.replace({ response, controller, error })
    if (error) throw error
    return response
  }

  async function onRetry(info: RetryInfo): Promise<void> {
    await settings.onRetry?.(info)
    // If `maxTime` cuts the next attempt short, this response is still the last, and its body is needed.
    const mayBeLast = responses.behind(info.error) && Number.isFinite(settings.maxTime)
    if (!mayBeLast) responses.replace()
  }

  const lastResponse = ({ error }: GiveUpInfo): unknown => responses.behind(error) ?? Promise.reject(error)

  const anySignal = new AbortController()
  const stopFollowing = follow(anySignal, signals)
  try {
    const call = readCall(attempt, ({ signal }: AttemptInfo) => [signal], {
      ...settings,
      retriesMax: request.repeatable ? settings.retriesMax : 1,
      signal: anySignal.signal,
      onRetry,
      fallback: settings.fallback ?? lastResponse,
    })
    const result = await run(call)
    responses.handOver(result, signals, input)
    return result as Response
  } catch (error) {
    responses.handOver(responses.behind(error), signals, input)
    throw error
  } finally {
    stopFollowing()
    responses.replace()
  }
}

function statusError(response: Response): HttpStatusError {
  const error = new Error(`HTTP status ${response.status}`)
  return Object.assign(error, {
    code: 'ERR_HTTP_STATUS' as const,
    response,
    retryAfterMs: requestedWait(response.headers),
  })
}
