import { exec, execFile } from 'node:child_process'
import fs from 'node:fs'
import retry from 'steady-retry'
import { retrySync } from 'steady-retry/sync'
import { withRetry } from 'steady-retry/wrap'
import { exactly } from './expect.js'

exactly<string>()(await retry(fs.readFile, ['a.txt', 'utf8'], { isCb: true }))
exactly<string>()(await retry(fs.readFile, ['a.txt', { encoding: 'utf8' }], { isCb: true }))
exactly<NonSharedBuffer>()(await retry(fs.readFile, ['a.txt'], { isCb: true }))
exactly<undefined>()(await retry(fs.writeFile, ['a.txt', 'text'], { isCb: true }))
exactly<fs.Stats>()(await retry(fs.stat, ['a.txt'], { isCb: true }))
exactly<undefined>()(await retry(fs.rename, ['a.txt', 'b.txt'], { isCb: true }))
exactly<undefined>()(await retry(fs.close, [3], { isCb: true }))
exactly<string>()(await retry(fs.promises.readFile, ['a.txt', 'utf8']))
exactly<string>()(await retry(fs.promises.readFile, ({ signal }) => ['a.txt', { encoding: 'utf8', signal }]))
exactly<string[]>()(await retry(fs.readdirSync, ['.']))
exactly<string>()(retrySync(fs.readFileSync, ['a.txt', 'utf8']))
exactly<string>()(await withRetry(fs.readFile, { isCb: true })('a.txt', 'utf8'))
exactly<[stdout: string, stderr: string]>()(await retry(exec, ['ls'], { isCb: 'all' }))
exactly<string>()(
  await retry(execFile, ['ls', ['-l']], { isCb: true, until: (output) => output.includes('a') }),
)

// @ts-expect-error no path
retry(fs.readFile, [], { isCb: true })
// @ts-expect-error not an encoding
retry(fs.readFile, ['a.txt', 'utf9'], { isCb: true })
// @ts-expect-error isCb is missing
retry(fs.readFile, ['a.txt', 'utf8'])
