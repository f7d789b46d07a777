// Runs a suite in workerd or in Next.js's edge runtime. Neither resolves packages, so this is bundled.
import { suites } from './suites.js'

const entries = {
  '': () => import('steady-retry'),
  budget: () => import('steady-retry/budget'),
  delays: () => import('steady-retry/delays'),
  fetch: () => import('steady-retry/fetch'),
  sync: () => import('steady-retry/sync'),
  transient: () => import('steady-retry/transient'),
  wrap: () => import('steady-retry/wrap'),
}

export default {
  async fetch(request) {
    const { suite, ...host } = await request.json()
    return Response.json(await suites[suite]({ load: (subpath) => entries[subpath](), ...host }))
  },
}
