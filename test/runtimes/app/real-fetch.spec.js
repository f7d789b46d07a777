import { retryFetch } from 'steady-retry/fetch'

globalThis.test('prints how the real fetch takes our signal', async () => {
  const outcome = await retryFetch('data:,ok').then((response) => response.text(), String)
  console.log(`outcome: ${outcome}`)
})
