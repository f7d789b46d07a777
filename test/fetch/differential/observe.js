// The side of the differential test that runs in the runtime under test.

const ending = (promise) =>
  promise.then(
    async (response) => [response.status, response.url, response.redirected, await response.text()],
    (error) => error.name,
  )

/**
 * Sends `make()` bare, then through `retryFetch` to a server that is well, and then to one that is busy twice. Gives how
 * each ended, and what the server saw.
 *
 * @param url - Where the handler of judge.js is.
 */
export async function observe(retryFetch, url, fetch, make) {
  const control = async (busy) => (await globalThis.fetch(`${url}control?busy=${busy}`)).json()
  const retrying = (input, init) => retryFetch(input, init, { fetch, interval: 0 })
  const send = async (sender, busy) => {
    await control(busy)
    return { ending: await ending(sender(...make())), seen: await control(0) }
  }
  return { bare: await send(fetch, 0), well: await send(retrying, 0), busy: await send(retrying, 2) }
}
