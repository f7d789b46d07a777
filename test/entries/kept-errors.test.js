// A call keeps earlier failures only for a hook that will get them.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import { withHeap } from '../support/heap.js'

const calls = {
  retry: 'retry(poll, config)',
  withRetry: 'withRetry(poll, config)()',
  retrySync: 'retrySync(poll, config)',
  retryTransient: 'retryTransient(poll, config)',
  retryFetch: "retryFetch('http://localhost/', null, { ...config, fetch: poll })",
}

/** For each config, how many MB the call holds at its 150th attempt, when each result has 1 MB. */
async function megabytesHeld(call, configs) {
  const output = await withHeap(`
    import { retryFetch } from './src/fetch.ts'
    import { retrySync } from './src/sync.ts'
    import { retryTransient } from './src/transient.ts'
    import { withRetry } from './src/wrap.ts'
    const held = []
    for (const more of [${configs}]) {
      const config = { retriesMax: 150, interval: 0, until: ({ isLast }) => isLast, ...more }
      const before = heapUsed()
      let attempts = 0
      function poll() {
        if (++attempts < 150) return { status: 200, headers: new Headers(), rows: Array(125_000).fill(0.5) }
        held.push(Math.round((heapUsed() - before) / 1e6))
        return { status: 200, isLast: true }
      }
      await ${call}
    }
    console.log(JSON.stringify(held))`)
  return JSON.parse(output)
}

for (const [name, call] of Object.entries(calls)) {
  test(`a poll by ${name} holds its last result, or the latest 100 for onGiveUp or fallback`, async () => {
    const others = '{ maxTime: 1e9, onAttemptFail: () => true, onRetry() {}, onSuccess() {} }'
    const held = await megabytesHeld(call, ['{}', others, '{ onGiveUp() {} }', '{ fallback() {} }'])
    // The runtime's own heap moves by a MB or so.
    const expected = [1, 1, 100, 100]
    assert.ok(
      expected.every((megabytes, index) => Math.abs(held[index] - megabytes) <= 3),
      `it held ${held.join(', ')} MB`,
    )
  })
}
