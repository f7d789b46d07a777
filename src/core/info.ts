// What the user's functions are told of a call.
import type { AttemptInfo, GiveUpInfo, GiveUpReason, RetryInfo, SuccessInfo } from '../types/info.js'
import { withDefaults } from './backoff.js'
import { type Call, duration } from './call.js'

export function attemptInfo(
  { currentRetry, delay, errors }: Call,
  controller?: AbortController,
): AttemptInfo {
  return {
    currentRetry,
    lastDelay: delay,
    lastError: errors?.at(-1),
    signal: controller?.signal as AbortSignal,
  }
}

export function retryInfo(call: Call, error: unknown): RetryInfo {
  const { currentRetry, lastDelay, delay } = call
  return { currentRetry, lastDelay, error, duration: duration(call), delay, ...withDefaults(call.settings) }
}

export function successInfo(call: Call, result: unknown): SuccessInfo {
  return { result, currentRetry: call.currentRetry, duration: duration(call) }
}

export function giveUpInfo(call: Call, reason: GiveUpReason, error: unknown): GiveUpInfo {
  const { currentRetry, lastDelay, errors } = call
  return { currentRetry, lastDelay, error, duration: duration(call), errors, reason } as GiveUpInfo
}
