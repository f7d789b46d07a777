import { once } from 'node:events'
import { createServer } from 'node:http'
import retry from 'steady-retry'

// A server that resets a connection, is busy twice, hangs, and then answers.
const busy = (response) => response.writeHead(503).end()
const troubles = [(response) => response.destroy(), busy, busy, () => {}]
const server = createServer((_request, response) => {
  const trouble = troubles.shift()
  if (trouble) trouble(response)
  else response.end('42')
})
await once(server.listen(0, '127.0.0.1'), 'listening')

async function ask(signal) {
  const response = await fetch(`http://127.0.0.1:${server.address().port}/`, { signal })
  const text = await response.text()
  if (!response.ok) throw new Error(`HTTP ${response.status}`)
  return text
}

try {
  const answer = await retry(ask, ({ signal }) => [signal], {
    strategy: 'fibonacci',
    interval: 100,
    retriesMax: Infinity,
    attemptTimeout: 1_000,
    maxTime: 10_000,
    onRetry: ({ currentRetry, error, delay }) =>
      console.log(`Attempt ${currentRetry + 1}: ${error.message}; waiting ${delay} ms`),
  })
  console.log(`Answer: ${answer}`)
} finally {
  server.close()
  server.closeAllConnections()
}
