import type { RetryConfig } from './config.js'
import type { Unset } from './values.js'

/**
 * The options of `retryFetch`: those of `retry` and four more. The defaults differ in `interval: 250`,
 * `jitter: 'equal'` and `maxBackoff: 60_000`.
 */
export interface FetchConfig<Fallback = never> extends Omit<RetryConfig<Response, Fallback>, 'isCb'> {
  /**
   * The statuses to retry.
   * @default [408, 429, 500, 502, 503, 504]
   */
  statuses?: readonly number[] | Unset
  /**
   * The methods to retry, in any letter case. A request with an `Idempotency-Key` that is not empty is retried whatever its method.
   * @default ['GET', 'HEAD', 'OPTIONS', 'PUT', 'DELETE']
   */
  methods?: readonly string[] | Unset
  /**
   * Replaces the global `fetch`. It gets a URL, or a `Request` if `input` is one, and then `init`. undici's and
   * node-fetch will do.
   */
  fetch?:
    | {
        // `Own` stands for a library's own Request, RequestInit and Response. TypeScript takes it as `any` when it compares
        // overloads, and as `never` elsewhere. The first overload is what is asked of such a library.
        <Own extends never>(input: string, init: Own): Promise<{ status: number }>
        <Own extends never>(input: string | Request | Own, init: RequestInit | Own): Promise<Response | Own>
      }
    | Unset
  /**
   * Makes downloading the body part of the attempt, so that one that is cut or stalls is retried, and the time limits
   * cover it. The Response then has its whole body in memory, unread.
   * @default false
   */
  readBody?: boolean | Unset
}

/** The failure of an attempt whose response has one of `statuses`. */
export interface HttpStatusError extends Error {
  code: 'ERR_HTTP_STATUS'
  response: Response
  /** The wait that the response's headers ask for. */
  retryAfterMs: number | undefined
}
