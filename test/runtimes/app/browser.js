// Runs the suite in a page or a worker.
import { smoke } from './suite.js'

const isWorker = !globalThis.document
const load = (subpath) => import(`./node_modules/steady-retry/dist/${subpath || 'index'}.js`)

export const results = await smoke(load, location.origin, isWorker)
if (isWorker) postMessage(results)
