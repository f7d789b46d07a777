import type { RetryConfig } from './config.js'
import type { Unset } from './values.js'

// biome-ignore lint/suspicious/noExplicitAny: it must fit every library's types, and the global ones
type AnyFetch = (input: any, init: any) => Promise<any>

/**
 * `Library`, if it takes a URL and gives something with a status. The second test is for generic code, where `Library` is
 * not known. Both of its answers are an `AnyFetch`, so such code can call this type and pass it on.
 */
type LibraryFetch<Library> = Library extends (url: string, init: never) => Promise<{ status: number }>
  ? Library extends AnyFetch
    ? Library
    : AnyFetch
  : never

// biome-ignore lint/suspicious/noExplicitAny: as above
type AnyInit = { [Name in keyof RequestInit]?: any }

/** The options of both `RequestInit` and `Init`, with the values of either. None of ours gets in, even if `Init` takes any name. */
type MergedInit<Init> = string extends keyof Init
  ? never
  : {
      [Name in keyof RequestInit | Exclude<keyof Init, keyof FetchConfig>]?:
        | RequestInit[Name & keyof RequestInit]
        | Init[Name & keyof Init]
    }

/** The `init` that goes with the fetch `Library`. It is declared an `AnyInit`, so that generic code can pass it to any fetch. */
export type LibraryInit<Library> = Library extends (url: string, init: infer Init) => unknown
  ? MergedInit<NonNullable<Init>> extends infer Merged extends AnyInit
    ? Merged
    : never
  : never

/**
 * The options of `retryFetch`: those of `retry` and four more. The defaults differ in `interval: 250`,
 * `jitter: 'equal'` and `maxBackoff: 60_000`.
 *
 * @typeParam Fallback - What `fallback` returns.
 * @typeParam Library - The type of a `fetch` that has its own Request and Response, such as undici's or node-fetch.
 */
export interface FetchConfig<Fallback = never, Library = never>
  extends Omit<RetryConfig<Response, Fallback>, 'isCb'> {
  /**
   * The statuses to retry, in place of the default.
   * @default [408, 429, 500, 502, 503, 504]
   */
  statuses?: readonly number[] | Unset
  /**
   * The methods to retry, in any letter case, in place of the default. A request with an `Idempotency-Key` that is not empty
   * is retried whatever its method.
   * @default ['GET', 'HEAD', 'OPTIONS', 'PUT', 'DELETE']
   */
  methods?: readonly string[] | Unset
  /**
   * Replaces the global `fetch`. It gets a URL, or a `Request` if `input` is one, and then `init`, which can hold its own
   * options, such as node-fetch's `agent`.
   */
  fetch?: ((input: string | Request, init: RequestInit) => Promise<Response>) | LibraryFetch<Library> | Unset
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
