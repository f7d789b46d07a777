// Each of the manual's examples of streamReply: the text that finds it, its client, and the events of its server.
import { createOpenAI } from '@ai-sdk/openai'
import Anthropic from '@anthropic-ai/sdk'
import { streamText } from 'ai'
import OpenAI from 'openai'

const event = (data) => `${data.type ? `event: ${data.type}\n` : ''}data: ${JSON.stringify(data)}\n\n`

/** The class `Client`, with its requests sent to `baseURL`. */
const at = (Client, baseURL) =>
  class extends Client {
    constructor(options) {
      super({ ...options, baseURL, apiKey: 'dummy' })
    }
  }

export const modelAt = (baseURL) => createOpenAI({ baseURL, apiKey: 'dummy' }).chat('model')
export const quietly = { telemetry: { isEnabled: false }, onError() {} }

const chunk = (delta, finish_reason) => event({ choices: [{ index: 0, delta, finish_reason }] })
const chatEvents = {
  start: chunk({ role: 'assistant', content: '' }),
  piece: (content) => chunk({ content }),
  failure: event({ error: { type: 'server_error', code: 'server_is_overloaded', message: 'trouble' } }),
  end: `${chunk({}, 'stop')}data: [DONE]\n\n`,
}

export const replyStreams = {
  "openai's chat completions": {
    example: 'openai.chat',
    scope: (url) => ({ OpenAI: at(OpenAI, url) }),
    ...chatEvents,
  },
  "openai's Responses API": {
    example: 'openai.responses',
    scope: (url) => ({ OpenAI: at(OpenAI, url) }),
    start: event({ type: 'response.created', response: {} }),
    piece: (delta) => event({ type: 'response.output_text.delta', delta }),
    failure: event({
      type: 'response.failed',
      response: { error: { code: 'server_error', message: 'trouble' } },
    }),
    end: event({ type: 'response.completed', response: {} }),
  },
  Anthropic: {
    example: 'anthropic.messages',
    scope: (url) => ({ Anthropic: at(Anthropic, url) }),
    start: event({ type: 'message_start', message: { content: [] } }),
    piece: (text) => event({ type: 'content_block_delta', index: 0, delta: { type: 'text_delta', text } }),
    failure: event({ type: 'error', error: { type: 'overloaded_error', message: 'trouble' } }),
    end: event({ type: 'message_stop' }),
  },
  ai: {
    example: '.fullStream',
    scope: (url) => ({
      model: modelAt(url),
      streamText: (options) => streamText({ ...options, ...quietly }),
    }),
    ...chatEvents,
  },
}
