// What each runtime can be asked to run. `host` is described in smoke.js.
import { rowsOf } from './differential/inputs.js'
import { observe } from './differential/observe.js'
import { meet } from './faults/meet.js'
import { smoke } from './smoke.js'

/** Gives the rows of the differential test, each with what was observed. */
async function differential({ load, origin, moreInputs }) {
  const { retryFetch } = await load('fetch')
  const url = `${origin}/noted/`
  const rows = []
  for (const { make, ...row } of rowsOf(moreInputs))
    rows.push({ ...row, ...(await observe(retryFetch, url, fetch, () => make(url, globalThis))) })
  return rows
}

/** Gives the faults that this runtime can meet, each with the attempts that it got. */
async function faults({ load, origin, runtime }) {
  const { Bun, Deno } = globalThis
  const { ca, faults } = await (await fetch(`${origin}/fault-list`)).json()
  function settingsFor({ url, proxy, http2, init }) {
    // Of these runtimes only Node checks `integrity`.
    if (init) return !Bun && !Deno && runtime === 'process' && {}
    if (Bun) return !http2 && { proxy, tls: { ca } }
    if (Deno) return { client: Deno.createHttpClient({ caCerts: [ca], proxy: proxy && { url: proxy } }) }
    // The global `fetch` of the others cannot be told to trust a certificate, or to take a proxy.
    return !proxy && !http2 && !url.startsWith('https') && {}
  }
  const entries = { ...(await load('fetch')), ...(await load('transient')) }
  return meet(
    entries,
    faults,
    (fault) => settingsFor(fault) && ((url, init) => fetch(url, { ...init, ...settingsFor(fault) })),
  )
}

export const suites = { smoke, differential, faults }
