// For an `fn` that is not generic, an `args` function compiles wherever the same array does, and gives the same type.

export const declarations = `
  import { exactly } from './types/expect.js'
  import retry from 'steady-retry'
  import { retrySync } from 'steady-retry/sync'
  type Options = { method?: 'GET' | 'PUT'; cache?: { mode: 'on' | 'off' }; tags?: ('a' | 'b')[]; filter?: (n: number) => string; signal?: AbortSignal }
  type Done = (error: Error | null, value: number) => void
  declare const signal: AbortSignal
  declare function request(url: string, options?: Options): Promise<number>
  declare function requestSync(url: string, options?: Options): number
  declare function requestBack(url: string, options: Options, done: Done): void
  declare function move(to: 'up' | 'down', steps: 1 | 2, at: [number, string]): number
  declare function moveBack(to: 'up' | 'down', steps: 1 | 2, at: [number, string], done: Done): void
  declare function mark(...flags: ('a' | 'b')[]): number
  declare function each(visit: (n: number) => string): number
  declare function eachBack(visit: (n: number) => string, done: Done): void
  declare function open(url: string, options: { as: 'text'; signal?: AbortSignal }): string
  declare function open(url: string, options: { as: 'size'; tags?: string[]; filter?: (n: number) => string }): number
  declare function openBack(url: string, options: { as: 'text' }, done: (error: Error | null, value: string) => void): void
  declare function openBack(url: string, options: { as: 'size' }, done: Done): void`

const requests = [
  "['u', { method: 'PUT' }]",
  "['u', { method: 'PUT', signal }]",
  "['u', { cache: { mode: 'on' }, tags: ['a'], signal }]",
  "['u', { method: 'PUT', filter: (n) => n.toFixed() }]",
]

/** A function that returns its result, its twin that calls back, and arguments that fit both. */
const fitting = [
  ...requests.map((list) => ['requestSync', 'requestBack', list]),
  ...requests.map((list) => ['request', undefined, list]),
  ['fetch', undefined, "['u', { redirect: 'manual', signal }]"],
  ['fetch', undefined, "['u']"],
  ['move', 'moveBack', "['up', 2, [1, 'a']]"],
  ['mark', undefined, "['a', 'b']"],
  ['each', 'eachBack', '[(n) => n.toFixed()]'],
  ['open', 'openBack', "['u', { as: 'size' }]"],
  ['open', undefined, "['u', { as: 'size', filter: (n) => n.toFixed() }]"],
  ['open', undefined, "['u', { as: 'size', tags: ['a'] }]"],
  ['open', undefined, "['u', { as: 'text', signal }]"],
  ["(to: 'up' | 'down') => to.length", "(to: 'up' | 'down', done: Done) => done(null, 1)", "['up']"],
]
const unfitting = [
  ['requestSync', 'requestBack', "['u', { method: 'POST', signal }]"],
  ['move', 'moveBack', "['sideways', 2, [1, 'a']]"],
  ['move', 'moveBack', "['up', 2]"],
  ['open', 'openBack', "['u', { as: 'bytes' }]"],
]

const functionsOf = (list) => [
  `() => ${list}`,
  `({ signal }) => ${list}`,
  `(attempt) => { return ${list} }`,
  `function ({ signal }) { return ${list} }`,
]
const hooks = 'until: (result) => [result].length > 0, onRetry: ({ delay }) => delay'

/** Each form of call, as a pair: with the array, and with a function that returns it. */
function pairsOf([fn, callingBack, list]) {
  const sync = functionsOf(list)
  const all = [...sync, ...sync.map((made) => `async ${made}`)]
  const configs = ['', ', { interval: 100 }', `, { ${hooks} }`]
  const callbackConfigs = [', { isCb: true }', ", { isCb: 'all' }", `, { isCb: true, ${hooks} }`]
  const forms = [
    ['retry', fn, all, configs],
    ['retrySync', fn, sync, configs],
    ['retry', callingBack, all, callingBack ? callbackConfigs : []],
  ]
  return forms.flatMap(([entry, fn, functions, configs]) =>
    configs.flatMap((config) =>
      functions.map((made) => [list, made].map((args) => `${entry}(${fn}, ${args}${config})`)),
    ),
  )
}

/** Lines that must compile. */
export const accepted = fitting
  .flatMap(pairsOf)
  .map(
    ([byArray, byFunction]) =>
      `{ const expected = ${byArray}, actual = ${byFunction}; exactly<typeof expected>()(actual as typeof actual) }`,
  )

/** Lines that must each have an error. */
export const refused = unfitting.flatMap(pairsOf).map(([, byFunction]) => byFunction)
