import { onAbort } from './core/abort.js'
import { type Call, newCall } from './core/call.js'
import { run } from './core/loop.js'
import { readConfig } from './core/options.js'
import { newController } from './http/controller.js'
import { addHooks } from './http/hooks.js'
import { guardNesting } from './http/nesting.js'
import { type FetchSettings, fetchRules, STATUSES } from './http/options.js'
import { prepareRequest } from './http/request.js'
import { Responses, statusError } from './http/responses.js'
import { combine, follow } from './http/signals.js'
import { withRemoteWaits } from './subpaths/remote.js'
import type { FetchConfig, HttpStatusError, LibraryInit } from './types/fetch.js'
import type { Unset } from './types/values.js'

export type * from './types/hooks.js'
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
export async function retryFetch<Fallback = never, Library = never>(
  input: string | URL | Request,
  init?: RequestInit | LibraryInit<NoInfer<Library>> | Unset,
  config?: FetchConfig<Fallback, Library> | Unset,
): Promise<Response | Awaited<NoInfer<Fallback>>> {
  const given = readConfig<FetchSettings>(config ?? {}, fetchRules, true)
  const request = prepareRequest(input, init, given)
  const settings = withRemoteWaits(given)
  const call = newCall(attempt as Call['fn'], null, settings)
  const fetch = guardNesting(settings.fetch, request)
  const statuses = settings.statuses?.slice() ?? STATUSES
  const responses = new Responses(settings.readBody)

  const signals = [settings.signal, ...request.signals].filter((signal) => signal != null)
  const { signal, stops } = combine(signals)

  let stopFollowing: (() => void) | undefined
  async function attempt(cutShort = signal): Promise<Response> {
    // A controller of our own, since the body must stay abortable after the attempt is over.
    const controller = newController()
    stopFollowing = cutShort && follow(controller, cutShort)
    const response = await responses.receive(await request.send(fetch, controller.signal), controller)
    if (statuses.includes(response.status)) throw statusError(response)
    return response
  }
  call.afterAttempt = (isAbandoned) => {
    stopFollowing?.()
    responses.endAttempt(isAbandoned)
  }

  // An attempt's own signal is costly to make. Only a time limit needs it, and `until`, which holds a response meanwhile.
  if ((settings.maxTime ?? settings.attemptTimeout ?? settings.until) !== undefined) {
    call.newController = newController
    call.args = ({ signal: cutShort }) => {
      // This listener comes first, so it runs before the one that aborts the request.
      onAbort(cutShort, () => responses.releasePending())
      return [cutShort]
    }
  }
  if (signal) settings.signal = signal
  call.isUnrepeatable = !request.repeatable
  addHooks(settings, request, responses, statuses)

  try {
    const result = await run(call)
    responses.handOver(result, signals, input)
    return result as Response
  } catch (error) {
    responses.handOver(responses.behind(error), signals, input)
    throw error
  } finally {
    for (const stop of stops) stop()
    responses.release()
    request.release?.()
  }
}
