// What docs/transient.md says of Stripe, beyond the errors that http.test.js covers.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import Stripe from 'stripe'
import { isTransient, retryTransient, statusOf } from '../../src/transient.ts'
import { runRecipe } from '../manual/examples/run.js'
import { answer, reset, serve } from '../support/real.js'
import { stripeAt } from './http-clients.js'
import { record } from './record.js'

const payment = { amount: 500, currency: 'eur' }
const payAsInManual = (stripe) =>
  runRecipe('idempotencyKey', { isTransient, retryTransient, statusOf, stripe })

/** The number of POSTs that `pay(stripe)` sends to a server that resets each, and of their distinct keys. */
async function postsAndKeys(t, pay, options) {
  const { url, requests } = await serve(t, reset)
  const error = await pay(stripeAt(url, options)).catch((error) => error)
  assert.equal(error.type, 'StripeConnectionError')
  const keys = requests.map(({ headers }) => headers['idempotency-key'] ?? assert.fail('no key'))
  return [keys.length, new Set(keys).size]
}

test('under Stripe, each attempt has a new key, unless the key is made outside, as in the manual', async (t) => {
  const create = (stripe) => stripe.paymentIntents.create(payment)
  assert.deepEqual(
    {
      alone: await postsAndKeys(t, create, { maxNetworkRetries: undefined }),
      withoutKey: await postsAndKeys(t, (stripe) => retryTransient(() => create(stripe))),
      withKey: await postsAndKeys(t, payAsInManual),
    },
    { alone: [3, 1], withoutKey: [6, 3], withKey: [6, 1] },
  )
})

test("a 409 for a key in use is retried by Stripe alone and by the manual's retryIf, and not without that", async (t) => {
  const inUse = answer(409, JSON.stringify({ error: { code: 'idempotency_key_in_use' } }))
  async function requestsAndStatus(pay, options) {
    const { url, requests } = await serve(t, reset, inUse, answer(200, '{}'))
    const outcome = await pay(stripeAt(url, options)).catch((error) => error)
    return [requests.length, outcome instanceof Error ? outcome.statusCode : 'paid']
  }
  const create = (stripe) => stripe.paymentIntents.create(payment, { idempotencyKey: 'key' })
  assert.deepEqual(
    {
      alone: await requestsAndStatus(create, { maxNetworkRetries: undefined }),
      withoutRetryIf: await requestsAndStatus((stripe) => retryTransient(() => create(stripe))),
      asInManual: await requestsAndStatus(payAsInManual),
    },
    { alone: [3, 'paid'], withoutRetryIf: [2, 409], asInManual: [3, 'paid'] },
  )
})

for (const client of ['createNodeHttpClient', 'createFetchHttpClient']) {
  test(`${client}: a 5xx whose body is not JSON loses its status, and is not retried`, async (t) => {
    const { url, requests } = await serve(t, answer(502, '<html>Bad Gateway</html>'))
    const stripe = stripeAt(url, { httpClient: Stripe[client]() })
    const { error } = await record(() => stripe.paymentIntents.create(payment))
    assert.deepEqual([error.type, error.statusCode, requests.length], ['StripeAPIError', undefined, 1])
  })
}
