// Runs a suite in a page or a worker.
import { suites } from './suites.js'

const isWorker = !globalThis.document
const load = (subpath) => import(`./node_modules/steady-retry/dist/${subpath || 'index'}.js`)

export const run = (suite) =>
  suites[suite]({ load, origin: location.origin, mayBlock: isWorker, runtime: 'browser' })
if (isWorker) addEventListener('message', async ({ data }) => postMessage(await run(data)))
