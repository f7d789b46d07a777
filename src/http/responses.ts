import { fieldOf, isObject } from '../core/values.js'
import { requestedWait } from '../headers/retry-after.js'
import type { UntilError } from '../types/errors.js'
import type { HttpStatusError } from '../types/fetch.js'
import { download, readAhead, release } from './body.js'
import { isWebStream } from './kinds.js'
import { guardClones } from './node-clones.js'
import { followWhileReadable } from './signals.js'

/** What an attempt received, and the controller that can abort its body. */
interface Received {
  response: Response
  controller: AbortController
}

/** Holds a call's responses, and releases each body that the caller is not going to get. */
export class Responses {
  /** The response of the attempt that is running. */
  pending: Received | undefined
  /** The one that the call would end with now. */
  latest: Received | undefined
  /** What the last attempt got, even if it then failed on the body. */
  lastArrived: Response | undefined
  /** Whether each body is taken into memory as it arrives. It then holds no connection, and cannot be aborted. */
  readonly readsBody: boolean

  constructor(readsBody = false) {
    this.readsBody = readsBody
  }

  /** Takes the response that an attempt got. If that attempt has been cut short meanwhile, releases it and throws. */
  async receive(response: Response, controller: AbortController): Promise<Response> {
    if (controller.signal.aborted) {
      release(response, controller)
      throw controller.signal.reason
    }
    guardClones(response)
    const received = { response, controller }
    this.pending = received
    if (this.readsBody) received.response = await download(response)
    return received.response
  }

  /**
   * For an attempt that has been cut short, before its request is aborted. In the other order, Node 20 and 22 end the
   * process if a clone of the response has been cancelled.
   */
  releasePending(): void {
    const { pending } = this
    if (pending && isWebStream(pending.response.body)) release(pending.response, pending.controller)
  }

  /** Makes this attempt's response the latest. If the attempt was abandoned, the one before stays the latest instead. */
  endAttempt(isAbandoned: boolean): void {
    const { pending } = this
    this.pending = undefined
    this.lastArrived = pending?.response
    if (!pending) return
    if (isAbandoned) {
      release(pending.response, pending.controller)
    } else {
      this.release()
      this.latest = pending
    }
  }

  /** The latest response, if `error` is the one that we made for its status, or for `until`'s refusal of it. */
  behind(error: unknown): Response | undefined {
    const code = fieldOf(error, 'code')
    const held =
      code === 'ERR_UNTIL'
        ? fieldOf(error, 'result')
        : code === 'ERR_HTTP_STATUS' && fieldOf(error, 'response')
    return held === this.latest?.response ? this.latest?.response : undefined
  }

  /** Keeps the response that `error` holds, but not its connection, which the next attempt may need. */
  keep(error: HttpStatusError | UntilError): void {
    if (this.readsBody) return
    const latest = this.latest as Received
    latest.response = readAhead(latest.response)
    if (error.code === 'ERR_UNTIL') error.result = latest.response
    else error.response = latest.response
  }

  /** If the caller gets the latest response's body, stops owning it. `given` may be a new Response around that body. */
  handOver(given: unknown, signals: AbortSignal[], owner: unknown): void {
    const { latest } = this
    const { body } = Object(given)
    if (!latest || !isObject(body) || body !== latest.response.body) return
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
