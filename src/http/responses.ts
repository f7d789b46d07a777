import type { UntilError } from '../types/errors.js'
import type { HttpStatusError } from '../types/fetch.js'
import { download, readAhead, release } from './body.js'
import { requestedWait } from './retry-after.js'
import { followWhileReadable } from './signals.js'

/** What an attempt received, and the controller that can abort its body. */
interface Received {
  response: Response
  controller: AbortController
}

/** Holds a call's latest response, and releases each body that the caller is not going to get. */
export class Responses {
  latest: Received | undefined
  /** Whether each body is taken into memory as it arrives. It then holds no connection, and cannot be aborted. */
  readonly readsBody: boolean

  constructor(readsBody = false) {
    this.readsBody = readsBody
  }

  /** Makes `arrived` the latest, unless its attempt is cut short first. */
  async receive(arrived: Response, controller: AbortController): Promise<Response> {
    const { signal } = controller
    const response = this.readsBody && !signal.aborted ? await download(arrived) : arrived
    if (signal.aborted) {
      release(response, controller)
      throw signal.reason
    }
    this.release()
    this.latest = { response, controller }
    return response
  }

  /** The latest response, if `error` is our own, for its status or for `until`'s refusal of it. */
  behind(error: unknown): Response | undefined {
    const { code, response, result } = Object(error)
    const held = code === 'ERR_UNTIL' ? result : code === 'ERR_HTTP_STATUS' && response
    return held === this.latest?.response ? held : undefined
  }

  /** Keeps the response that `error` holds, but not its connection, which the next attempt may need. */
  keep(error: HttpStatusError | UntilError): void {
    if (this.readsBody) return
    const latest = this.latest as Received
    latest.response = readAhead(latest.response)
    if (error.code === 'ERR_UNTIL') error.result = latest.response
    else error.response = latest.response
  }

  /** Leaves the latest response to the caller if its body is that of `given`, which may be another Response around it. */
  handOver(given: unknown, signals: AbortSignal[], owner: unknown): void {
    const { latest } = this
    const { body } = Object(given)
    if (!latest || !body || body !== latest.response.body) return
    if (!this.readsBody) followWhileReadable(body, latest.controller, signals, owner)
    this.latest = undefined
  }

  release(): void {
    if (this.latest) release(this.latest.response, this.latest.controller)
    this.latest = undefined
  }
}

export function statusError(response: Response): HttpStatusError {
  const error = new Error(`HTTP status ${response.status}`)
  const retryAfterMs = requestedWait(response.headers)
  return Object.assign(error, { code: 'ERR_HTTP_STATUS' as const, response, retryAfterMs })
}
