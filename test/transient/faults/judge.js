import assert from 'node:assert/strict'

/** Judges what `meet` gave. `mistaken` names the permanent faults that this client reports just as it does a transient one. */
export function assertJudged(rows, mistaken = []) {
  assert.ok(rows.length >= 3)
  assert.deepEqual(
    rows.map(({ name, attempts }) => `${name}: ${attempts}`),
    rows.map(({ name, isTransient }) => `${name}: ${isTransient || mistaken.includes(name) ? '2,2' : '1,1'}`),
  )
}
