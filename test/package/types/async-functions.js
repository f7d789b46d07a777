// Where a plain signature gives an async function a type, `retry` and `retryTransient` give the same, in each form of call.

export const declarations = `
  import { exactly } from './types/expect.js'
  import retry, { type RetryConfig } from 'steady-retry'
  import { retryTransient, type TransientConfig } from 'steady-retry/transient'
  declare function plain<T>(fn: () => T | PromiseLike<T>): Promise<T>
  type User = { id: number }
  type Reply<Body> = { status: number; data: Body }
  declare function getUser(): Promise<User>
  declare function request<Body = any, Result = Reply<Body>>(path: string): Promise<Result>
  declare function open(path: string): Promise<Response> & { json<Body = unknown>(): Promise<Body> }
  declare function fetchAs<Body = User>(path: string): Promise<Body>
  declare function readAs<Body = User>(path: string): Body
  declare function find<Row extends object = User>(sql: string): PromiseLike<Row | undefined>
  declare function get<Body>(path: string): Promise<Body>
  declare const isCached: boolean
  declare const shared: RetryConfig
  declare const sharedTransient: TransientConfig`

const results = [
  'getUser()',
  "request('x')",
  "request<User>('x')",
  "open('x').json()",
  "open('x').json<User>()",
  "fetchAs('x')",
  "readAs('x')",
  "find('x')",
  "get('x')",
  "(await request('x')).data",
  "isCached ? null : fetchAs('x')",
  "(await find('x')) ?? fetchAs('x')",
  "[await fetchAs('x')]",
  "({ user: await fetchAs('x') })",
  "Promise.all([fetchAs('x'), request('x')])",
  "Promise.race([fetchAs('x'), getUser()])",
  "getUser().then(() => fetchAs('x'))",
  "fetchAs('x').catch(() => null)",
  'new Promise((resolve) => resolve(1))',
  'new Map()',
  "'up'",
]

const functions = results.flatMap((result) => [
  `async () => (${result})`,
  `async () => await (${result})`,
  `async () => { const value = await (${result}); return value }`,
  `async function () { return ${result} }`,
])

const configs = [
  '{ interval: 100 }',
  '{ until: (result) => [result].length > 0, onRetry: ({ delay }) => delay }',
]
const afterFn = [...configs, 'shared'].flatMap((config) =>
  ['', 'undefined, ', 'null, ', '[], '].map((args) => `${args}${config}`),
)

/** Each form of call, as a function of the text of `fn`. */
const calls = [
  (fn) => `retry(${fn})`,
  (fn) => `retry(${fn}, [])`,
  ...afterFn.map((rest) => (fn) => `retry(${fn}, ${rest})`),
  (fn) => `retry(${fn.replace('()', '(path: string)')}, ['x'])`,
  (fn) => `retry(${fn.replace('()', '(signal)')}, ({ signal }) => [signal], { maxTime: 100 })`,
  (fn) => `retryTransient(${fn})`,
  (fn) => `retryTransient(${fn.replace('()', '({ signal })')})`,
  ...[...configs, 'sharedTransient'].flatMap((config) => [
    (fn) => `retryTransient(${fn}, ${config})`,
    (fn) => `retryTransient(${fn.replace('()', '({ signal })')}, ${config})`,
  ]),
]

/** Lines that must compile. */
export const accepted = functions.flatMap((fn) =>
  calls.map(
    (call) =>
      `{ const expected = plain(${fn}), actual = ${call(fn)}; exactly<typeof expected>()(actual as typeof actual) }`,
  ),
)

/** Lines that must each have an error: `.data` is missing, which a result of `never` would hide. */
export const refused = calls.map(
  (call) => `{ const reply = await ${call("async () => request('x')")}; const user: User = reply }`,
)
