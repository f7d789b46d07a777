const { retryFetch } = require('steady-retry/fetch')

const config = { interval: 0, maxTime: 60_000 }

test('a rejection is retried though there is no Request', async () => {
  expect(globalThis.Request).toBeUndefined()
  const fetch = jest
    .fn()
    .mockRejectedValueOnce(new TypeError('Failed to fetch'))
    .mockResolvedValue({ status: 200 })
  expect(await retryFetch('/api', { method: 'PUT', body: 'a' }, { ...config, fetch })).toEqual({
    status: 200,
  })
})

test('without Request, what looks wrong is left for the mock to judge', async () => {
  const fetch = jest.fn().mockResolvedValue({ status: 200 })
  expect(await retryFetch('a b', { body: 'on a GET' }, { fetch })).toEqual({ status: 200 })
})

test('jest-fetch-mock, whose bodies are Buffers', async () => {
  require('jest-fetch-mock').enableMocks()
  for (const readBody of [false, true]) {
    for (const input of ['/api', new Request('http://localhost/', { method: 'PUT', body: 'a' })]) {
      fetch.mockResponseOnce('busy', { status: 503 }).mockResponseOnce('ok')
      const response = await retryFetch(
        input,
        { signal: new AbortController().signal },
        { ...config, readBody },
      )
      expect(await response.text()).toBe('ok')
    }
  }
})
