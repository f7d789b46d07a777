import assert from 'node:assert/strict'
import { retryTransient } from '../../src/transient.ts'

export const WRITES = 2000
export const patient = { retriesMax: Infinity, maxTime: 120_000, interval: 20, maxBackoff: 200 }

/** Has 20 workers write each id once, while `crash` restarts the server. It rejects if any call does. */
export async function writeThroughCrash(t, crash, write) {
  const failures = new Map()
  const noting = (id) => () =>
    write(id).catch((error) => {
      // A wrapper's message may quote the parameters, which would make each failure a kind of its own.
      const { code, message } = error.cause ?? error.parent ?? error
      const kind = code ?? message
      failures.set(kind, (failures.get(kind) ?? 0) + 1)
      throw error
    })
  let next = 0
  let restarted
  async function work() {
    while (next < WRITES) {
      if (next === WRITES / 4) restarted = crash()
      await retryTransient(noting(next++), patient)
    }
  }
  // Every worker ends first, or those left would go on retrying on a closed client after a failed test.
  const workers = await Promise.allSettled(Array.from({ length: 20 }, work))
  await restarted
  t.diagnostic(`failed attempts: ${JSON.stringify([...failures])}`)
  for (const { status, reason } of workers) if (status === 'rejected') throw reason
  assert.ok(failures.size > 0, 'the crash failed some attempts')
}
