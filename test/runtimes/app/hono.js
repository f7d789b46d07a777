import { hc } from 'hono/client'
import retry from 'steady-retry'
import { retryTransient } from 'steady-retry/transient'
import { withRetry } from 'steady-retry/wrap'

const get = () => hc(`${process.argv[2]}/steps/${crypto.randomUUID()}`).reset.busy.$get
const calls = [
  retry(get()),
  retry(get(), [{}], { maxTime: 60_000 }),
  withRetry(get())(),
  retryTransient(get()),
]
console.log(JSON.stringify(await Promise.all(calls.map(async (call) => (await call).text()))))
