// TypeScript 7 gives `unknown` here, as docs/limits.md says.
import retry from 'steady-retry'
import { exactly } from './expect.js'

declare function parse(text: string): number
declare function parse(bytes: Uint8Array, limits: number[]): bigint

exactly<bigint>()(await retry(parse, [new Uint8Array(), [1, 2]]))
