export const declarations = `
  import fs from 'node:fs'
  import retry from 'steady-retry'
  import { retryFetch } from 'steady-retry/fetch'
  import { retrySync } from 'steady-retry/sync'
  import { retryTransient } from 'steady-retry/transient'
  import { withRetry } from 'steady-retry/wrap'
  type User = { id: number }
  declare function getUser(id: number): Promise<User>
  declare function lookUp(key: string, done: (error: Error | null, value: number) => void): void`

const retries = /'retries' does not exist/
const stringForNumber = /'string' is not assignable to type 'number'/
const loosely = (call) => `{ const c = { interval: 100, jitter: 'full' }; ${call} }`
const noArgs = /fn has a parameter, but was given no args/
const jitter = /property 'jitter'/

/** Code that must not compile, and what its error must say. */
export const mistakes = {
  'retry(getUser, [1], { retries: 5 })': retries,
  'retry(getUser, async () => [1], { retries: 5 })': retries,
  'retry(() => getUser(1), { retries: 5 })': retries,
  'retry(() => getUser(1), null, { retries: 5 })': retries,
  'retry<User>(() => getUser(1), { retries: 5 })': retries,
  "retry(fs.promises.readFile, ['a.txt', 'utf8'], { retries: 5 })": retries,
  [loosely('retry(() => getUser(1), c)')]: jitter,
  [loosely('retry(getUser, [1], c)')]: jitter,
  "retry(getUser, ['1'])": stringForNumber,
  "retry(getUser, ['1'], { interval: 5 })": stringForNumber,
  "retry(getUser, () => ['1'])": stringForNumber,
  "retry(getUser, [1], { interval: '5' })": stringForNumber,
  'retry(async (bail) => 1, { retriesMax: 3 })': noArgs,
  'retry(getUser, { retriesMax: 3, onRetry: ({ delay }) => delay })': noArgs,
  'retrySync(Math.abs, { retriesMax: 3 })': noArgs,
  'retry(getUser, { retries: 5 })': retries,
  'retry((done: (error: unknown) => void) => done(null), { isCb: true, retries: 5 })': retries,
  "retry((each: (n: number) => void, n: number) => each(n), [(n) => n, '1'])": stringForNumber,
  'retry(getUser)': /too few arguments/,
  'retry(getUser, [])': /0 element\(s\) but target requires 1/,
  'retry(getUser, [1, 2])': /2 element\(s\) but target allows only 1/,
  'retry(getUser, 1)': /'number' is not assignable .*\[id: number\]/,
  'retry(getUser(1), { interval: 5 })': /'Promise<User>' is not assignable .*Function/,
  "retry(getUser, [1], { strategy: 'cubic' })": /"cubic"/,
  'retry(getUser, [1], { signal: new AbortController() })': /'AbortController' .* 'AbortSignal'/,
  'retry(getUser, [1], { onAttemptFail: () => { console.log() } })': /'void' is not assignable/,
  'retry(lookUp, [1], { isCb: true })': /'number' is not assignable to type 'string'/,
  'withRetry(getUser, { retries: 5 })': retries,
  [loosely('withRetry(getUser, c)')]: jitter,
  'retrySync(Math.abs, [1], { retries: 5 })': retries,
  "retrySync(Math.abs, ['1'])": stringForNumber,
  [loosely('retrySync(Date.now, c)')]: jitter,
  'retryTransient(() => getUser(1), { retries: 5 })': retries,
  "retryFetch('/', null, { retries: 5 })": retries,
}
