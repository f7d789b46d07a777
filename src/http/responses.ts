import { followWhileReadable } from './signals.js'

/** What an attempt received, the controller that can abort its body, and the error if its status is a failure. */
interface Received {
  response: Response
  controller: AbortController
  error: Error | undefined
}

/** Holds a call's latest response, and releases each body that the caller is not going to get. */
export class Responses {
  latest: Received | undefined

  replace(next?: Received): void {
    release(this.latest?.response)
    this.latest = next
  }

  /** The latest response, if `error` stands for its status. */
  behind(error: unknown): Response | undefined {
    return error && error === this.latest?.error ? this.latest?.response : undefined
  }

  /** Leaves the latest response to the caller if its body is that of `given`, which may be another Response around it. */
  handOver(given: unknown, signals: AbortSignal[], owner: unknown): void {
    const { body } = Object(given)
    if (!body || body !== this.latest?.response.body) return
    followWhileReadable(body, (this.latest as Received).controller, signals, owner)
    this.latest = undefined
  }
}

/** Frees the connection. This fails, harmlessly, if a hook has begun to read the body. */
export async function release(response: Response | undefined): Promise<void> {
  try {
    await response?.body?.cancel()
  } catch {}
}
