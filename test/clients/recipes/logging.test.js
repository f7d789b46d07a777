import assert from 'node:assert/strict'
import { test } from 'node:test'
import { format, inspect } from 'node:util'
import axios from 'axios'
import got from 'got'
import retry from '../../../src/index.ts'
import { statusOf } from '../../../src/transient.ts'
import { runRecipe } from '../../manual/examples/run.js'
import { answer, reset, serve } from '../../support/real.js'

const headers = { authorization: 'Bearer secret' }

for (const [name, send] of Object.entries({
  axios: (url) => axios(url, { headers, proxy: false }),
  got: (url) => got(url, { headers, retry: { limit: 0 } }),
})) {
  test(`the example for logging shows the status and the code of ${name}'s error, and not its credentials`, async (t) => {
    const { url } = await serve(t, answer(503), reset)
    const lines = []
    const print = (...values) => lines.push(format(...values))
    const scope = { retry, statusOf, db: { query: () => send(url) }, console: { warn: print, error: print } }
    const error = await runRecipe('gave up at attempt', scope)
    assert.match(lines.join(), /status: 503.*code: 'ECONNRESET'.*gave up/s)
    assert.doesNotMatch(lines.join(), /secret/)
    assert.match(inspect(error, { depth: 4 }), /secret/)
  })
}
