import assert from 'node:assert/strict'

/** Judges what `meet` gave. `mistaken` names the lasting faults that this client reports just as it does a passing one. */
export function assertJudged(rows, mistaken = []) {
  assert.ok(rows.length >= 3)
  assert.deepEqual(
    rows.map(({ name, attempts }) => `${name}: ${attempts}`),
    rows.map(({ name, passes }) => `${name}: ${passes || mistaken.includes(name) ? '2,2' : '1,1'}`),
  )
}
