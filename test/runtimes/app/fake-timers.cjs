/** The tests that Jest and Vitest both run. `timers` is `jest` or `vi`. */
module.exports = (retry, timers, { test, expect }) => {
  const fallback = ({ reason, duration }) => [reason, duration]

  test('fake timers drive the waits, and the one that would pass maxTime is not begun', async () => {
    timers.useFakeTimers({ now: 0 })
    const starts = []
    const fail = () => Promise.reject(starts.push(Date.now()))
    const outcome = retry(fail, { interval: 10_000, retriesMax: Infinity, maxTime: 80_000, fallback })
    await timers.advanceTimersByTimeAsync(60_000)
    expect([await outcome, starts, timers.getTimerCount()]).toEqual([
      ['maxTime', 60_000],
      [0, 10_000, 30_000, 60_000],
      0,
    ])
  })

  test('fake timers drive maxTime', async () => {
    timers.useFakeTimers()
    const outcome = retry(() => new Promise(() => {}), { maxTime: 3_600_000, fallback })
    await timers.advanceTimersByTimeAsync(3_600_000)
    expect(await outcome).toEqual(['maxTime', 3_600_000])
  })
}
