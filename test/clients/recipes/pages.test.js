// The manual's allItems and its example, on octokit.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import { Octokit } from 'octokit'
import { paste, runRecipe } from '../../manual/examples/run.js'
import { json, reset, serve } from '../../support/real.js'

/** Runs the example against these handlers. Gives its `error`, the `names` that it printed, and the number of `requests`. */
async function runExample(t, ...handlers) {
  const { url, requests } = await serve(t, ...handlers)
  const log = { debug() {}, info() {}, warn() {}, error() {} }
  const names = []
  const error = await runRecipe('new Octokit', {
    Octokit: Octokit.defaults({ baseUrl: url.slice(0, -1), log }),
    allItems: paste('allItems'),
    console: { log: (name) => names.push(name) },
  })
  return { error, names, requests: requests.length }
}

/** Three pages of two names each. */
function page(request, response, isCut) {
  const n = Number(new URL(request.url, 'http://localhost').searchParams.get('page') ?? 1)
  const link = n < 3 ? { link: `<http://${request.headers.host}/tags?page=${n + 1}>; rel="next"` } : {}
  const body = JSON.stringify([{ name: 2 * n - 1 }, { name: 2 * n }])
  response.writeHead(200, { 'Content-Type': 'application/json', 'Content-Length': body.length, ...link })
  if (isCut) response.write(body.slice(0, 5), () => response.destroy())
  else response.end(body)
}
const cutPage = (request, response) => page(request, response, true)

test('yields every item once, through a page that is cut, a 503 and a reset', async (t) =>
  assert.deepEqual(await runExample(t, page, cutPage, json(503, {}), page, reset, page), {
    error: undefined,
    names: [1, 2, 3, 4, 5, 6],
    requests: 6,
  }))

test('throws at once for a 404, after the earlier pages', async (t) => {
  const { error, names, requests } = await runExample(t, page, json(404, {}))
  assert.deepEqual([error.status, names, requests], [404, [1, 2], 2])
})
