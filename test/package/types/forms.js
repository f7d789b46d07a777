// A config never costs a call its types. This table puts each function in each place, in each form of call.

export const declarations = `
  import { exactly } from './types/expect.js'
  import retry, { type RetryConfig } from 'steady-retry'
  import { retrySync } from 'steady-retry/sync'
  type Health = { status: 'up' | 'down' }
  declare function get<T>(path: string): Promise<T>
  declare function read<T>(path: string): T
  declare function fetchAs<T = Health>(path: string): Promise<T>
  declare function readAs<T = Health>(path: string): T
  declare function check(): Promise<Health>
  declare function peek(): Health
  declare const isCached: boolean
  declare const shared: RetryConfig`

/** Each function, and the type that its caller wants. */
const plain = [
  ['peek', 'Health'],
  ["() => read('x')", 'Health'],
  ["() => ({ status: 'up' })", 'Health'],
  ["function () { return { status: 'up' } }", 'Health'],
  ["() => [1, 'a']", '[number, string]'],
  ["() => 'up'", "'up' | 'down'"],
  ["() => (isCached ? 'up' : 'down')", "'up' | 'down'"],
  ['() => []', 'Health[]'],
  ['() => new Map()', 'Map<string, Health>'],
  ['() => (n) => n.toFixed()', '(n: number) => string'],
  ['() => ({ format: (n) => n.toFixed() })', '{ format(n: number): string }'],
  ['() => {}', 'void'],
]
const promising = [
  ['check', 'Health'],
  ["() => get('x')", 'Health'],
  ["async () => get('x')", 'Health'],
  ["async () => await get('x')", 'Health'],
  ["function () { return get('x') }", 'Health'],
  ["async () => ({ status: 'up' })", 'Health'],
  ["async function () { return { status: 'up' } }", 'Health'],
  ["async () => { if (isCached) return { status: 'up' }; return { status: 'down' } }", 'Health'],
  ["() => (isCached ? { format: (n) => n.toFixed() } : get('x'))", '{ format(n: number): string }'],
  ["() => Promise.resolve({ status: 'up' })", 'Health'],
  ["() => check().then(() => ({ status: 'up' }))", 'Health'],
  ["() => (isCached ? { status: 'up' } : get('x'))", 'Health'],
  ["async () => [1, 'a']", '[number, string]'],
  ["async () => [{ status: 'up' }]", 'Health[]'],
  ['async () => ({ format: (n) => n.toFixed() })', '{ format(n: number): string }'],
  ['() => new Promise((resolve) => resolve())', 'void'],
  ['() => new Promise((resolve) => resolve(peek()))', 'Health'],
]
const wrong = [
  ["() => ({ status: 'sideways' })", 'Health'],
  ["async () => ({ status: 'sideways' })", 'Health'],
  ["async function () { return { status: 'sideways' } }", 'Health'],
  ["async () => ['a', 1]", '[number, string]'],
  ["() => get<string>('x')", 'Health'],
]

const forms = (config) => [config, `undefined, ${config}`, `null, ${config}`, `[], ${config}`]
const hooks = '{ until: (result) => [result].length > 0, onRetry: ({ delay }) => delay.toFixed() }'

/** Where the wanted type comes from. `call` takes the text of any type arguments. */
const places = {
  retry: (call, type) => [
    `{ const result: Promise<${type}> = ${call('')} }`,
    `{ const result: ${type} = await ${call('')} }`,
    `void (async (): Promise<${type}> => { return await ${call('')} })`,
    `void ((): Promise<${type}> => ${call('')})`,
    `exactly<Promise<${type}>>()(${call(`<${type}>`)})`,
  ],
  retrySync: (call, type) => [
    `{ const result: ${type} = ${call('')} }`,
    `void ((): ${type} => ${call('')})`,
    `exactly<${type}>()(${call(`<${type}>`)})`,
  ],
}

const inEachPlace = (entry, args, type) => places[entry]((named) => `${entry}${named}(${args})`, type)

function withEachConfig(entry, functions, configs) {
  return functions.flatMap(([fn, type]) => [
    ...inEachPlace(entry, fn, type),
    ...configs.flatMap(forms).flatMap((form) => [
      ...inEachPlace(entry, `${fn}, ${form}`, type),
      // Where no type is wanted, `n` would have none, and `resolve` would need a value.
      ...(/\(n\)|resolve\(\)/.test(fn)
        ? []
        : [
            `{ const bare = ${entry}(${fn}), given = ${entry}(${fn}, ${form}); exactly<typeof bare>()(given as typeof given) }`,
          ]),
    ]),
  ])
}

/** A config whose fallback gives this status. In third place, one that has a parameter needs `as const`. */
function withFallbacks(fn, status) {
  const result = `{ status: '${status}' }`
  return ['', 'async']
    .flatMap((prefix) => [
      ...forms(`{ fallback: ${prefix} () => (${result}) }`),
      ...forms(`{ fallback: ${prefix} ({ reason }) => (${result} as const) }`),
      `{ fallback: ${prefix} ({ reason }) => (${result}) }`,
    ])
    .flatMap((form) => inEachPlace('retry', `${fn}, ${form}`, 'Health'))
}

/** Where no type is wanted, a generic call inside `fn` gives its default, as `axios.get` does. */
const defaulting = [
  "() => fetchAs('x')",
  "async () => fetchAs('x')",
  "async () => await fetchAs('x')",
  "() => readAs('x')",
].flatMap((fn) => forms('{ interval: 100 }').map((form) => `retry(${fn}, ${form})`))
const withArguments = ['', 'async'].flatMap((prefix) =>
  ['path', 'path: string'].map((parameter) => `retry(${prefix} (${parameter}) => fetchAs(path), ['x'])`),
)

/** Lines that must compile. */
export const accepted = [
  ...[...defaulting, ...withArguments].map(
    (call) => `{ const result = ${call}; exactly<Promise<Health>>()(result) }`,
  ),
  ...withEachConfig('retry', [...plain, ...promising], ['{ interval: 100 }', hooks, 'shared']),
  ...withEachConfig('retrySync', plain, ['{ interval: 100 }', hooks]),
  ...['check', "() => get('x')"].flatMap((fn) => withFallbacks(fn, 'down')),
]

/** Lines that must each have an error. */
export const refused = [
  ...wrong.flatMap(([fn, type]) =>
    forms('{ interval: 100 }').flatMap((form) => inEachPlace('retry', `${fn}, ${form}`, type)),
  ),
  ...forms('{ interval: 100 }').flatMap((form) =>
    inEachPlace('retrySync', `${wrong[0][0]}, ${form}`, 'Health'),
  ),
  ...withFallbacks('check', 'sideways'),
]
