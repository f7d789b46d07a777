// The side of the test of faults that runs in the runtime under test.

/**
 * Gives, for each fault, how many of two attempts `retryTransient` and `retryFetch` made.
 *
 * @param fetchFor - Gives a `fetch` that meets a fault, or nothing if this client cannot.
 */
export async function meet({ retryTransient, retryFetch }, faults, fetchFor) {
  const config = { interval: 0, retriesMax: 2, fallback: ({ errors }) => errors.length }
  const rows = []
  for (const fault of faults) {
    const { url, init } = fault
    const fetch = fetchFor(fault)
    if (!fetch) continue
    const attempts = [
      await retryTransient(async () => (await fetch(url, init)).text(), config),
      await retryFetch(url, init, { ...config, fetch, readBody: true }),
    ]
    rows.push({ ...fault, attempts })
  }
  return rows
}
