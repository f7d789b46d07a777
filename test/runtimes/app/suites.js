// What each runtime can be asked to run. `host` is described in smoke.js.
import { rowsOf } from './differential/inputs.js'
import { observe } from './differential/observe.js'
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

export const suites = { smoke, differential }
