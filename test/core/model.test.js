import assert from 'node:assert/strict'
import { test } from 'node:test'
import fc from 'fast-check'
import { delays } from '../../src/delays.ts'
import retry from '../../src/index.ts'
import { retrySync } from '../../src/sync.ts'
import { observe, waitOptions } from './model/observe.js'
import { predict } from './model/predict.js'
import { scenarios } from './model/scenarios.js'

const runs = Number(process.env.MODEL_RUNS ?? 8000)
const seed = Number(process.env.MODEL_SEED ?? 1)
const check = (arbitrary, numRuns, property) =>
  fc.assert(fc.asyncProperty(arbitrary, property), {
    seed,
    numRuns: Math.ceil(numRuns),
    includeErrorInReport: true,
  })

const unhandled = []
process.on('unhandledRejection', (reason) => unhandled.push(reason))
Math.random = () => 0.5

test('retry does what the model predicts, and leaves nothing behind', async () => {
  const reasons = new Set()
  const steps = new Set()
  await check(scenarios(false), runs, async (scenario) => {
    const expected = predict(scenario)
    assert.deepEqual(await observe(retry, scenario), expected)
    assert.deepEqual(unhandled.splice(0), [])
    for (const [, name, info] of expected.log) {
      steps.add(name)
      if (name === 'onGiveUp') reasons.add(info.reason)
    }
  })
  assert.equal(reasons.size, 7, 'the scenarios reach every reason to give up')
  assert.equal(steps.size, 10, 'and every function that a user can give')
})

test('retrySync agrees with retry and the model when nothing is async', () =>
  check(scenarios(true), runs / 4, async (scenario) => {
    const expected = predict(scenario)
    assert.deepEqual(await observe(retrySync, scenario), expected)
    assert.deepEqual(await observe(retry, scenario), expected)
  }))

test('delays gives the waits of a call that always fails at once', () =>
  check(scenarios(true), runs / 4, async ({ options }) => {
    const always = (outcome) => [{ outcome, takes: 0 }]
    const scenario = { options, scripts: { fn: always({ error: 'down' }), onRetry: always({ value: true }) } }
    const waitsIn = ({ log }) => log.filter(([, name]) => name === 'onRetry').map(([, , { delay }]) => delay)
    const expected = waitsIn(predict(scenario))
    assert.deepEqual([...delays(waitOptions(options))], expected)
    assert.deepEqual(waitsIn(await observe(retry, scenario)), expected)
  }))
