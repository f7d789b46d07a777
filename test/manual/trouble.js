// What the tests of the recipes share.
import assert from 'node:assert/strict'
import { getEventListeners } from 'node:events'
import { readdirSync, readlinkSync } from 'node:fs'
import { setTimeout as sleep } from 'node:timers/promises'
import { paste } from './examples/run.js'

export const httpError = (status, fields) => Object.assign(new Error(`HTTP ${status}`), { status }, fields)

export const times = (count, make) => Array.from({ length: count }, (_, index) => make(index))

/** Gives `{ value }` or `{ error }`. */
export const settle = (promise) =>
  promise.then(
    (value) => ({ value }),
    (error) => ({ error }),
  )

/** Waits for something that real parts do a moment later, such as closing a socket. */
export async function eventually(isDone) {
  for (let turn = 0; turn < 2000 && !(await isDone()); turn++) await sleep(10)
  assert.ok(await isDone(), `never came true: ${isDone}`)
}

/** A controller whose signal must have no listener when the test ends, and must have caused no warning of too many. */
export function watchedController(t) {
  const controller = new AbortController()
  const warnings = []
  const note = ({ name }) => name === 'MaxListenersExceededWarning' && warnings.push(name)
  process.on('warning', note)
  t.after(() => {
    process.off('warning', note)
    assert.deepEqual([getEventListeners(controller.signal, 'abort'), warnings], [[], []])
  })
  return controller
}

/** The number of files under `folder` that this process has open. Where there is no /proc, the number of all that it has. */
export function openFilesIn(folder) {
  if (process.platform !== 'linux') return readdirSync('/dev/fd').length
  return readdirSync('/proc/self/fd').filter((fd) => {
    try {
      return readlinkSync(`/proc/self/fd/${fd}`).startsWith(folder)
    } catch {
      // That of the listing itself has gone.
      return false
    }
  }).length
}

/** The manual's way to make `fetch` throw. */
export const fetchOk = paste('fetchOk')

export const getJson = async (url, init) => (await fetchOk(url, init)).json()

/** Fixes `Math.random` at its top for this test, so that jitter leaves each wait whole. */
export function withWholeWaits(t) {
  t.mock.method(Math, 'random', () => 1)
}

export const gaps = (moments) => moments.slice(1).map((moment, index) => moment - moments[index])
