// What the manual says to do about traps in real clients.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import Anthropic from '@anthropic-ai/sdk'
import { createClient } from '@supabase/supabase-js'
import Redis from 'ioredis'
import { DataTypes, Sequelize } from 'sequelize'
import retry from '../../src/index.ts'
import { isTransient } from '../../src/transient.ts'
import { answer, json, serve, silence } from '../support/real.js'
import { flaky } from '../support/time.js'
import { errorOf } from './record.js'
import { startPostgres, startRedis } from './servers.js'

test('a Sequelize row is saved by a second attempt only if it is loaded inside the transaction', async (t) => {
  const { user, ...connection } = (await startPostgres(t)).connection
  const sequelize = new Sequelize({ ...connection, username: user, dialect: 'postgres', logging: false })
  const Account = sequelize.define('account', { cents: DataTypes.INTEGER })
  await sequelize.sync()
  async function centsAfterRetry(isLoadedInside) {
    const outside = await Account.create({ cents: 0 })
    const conflict = flaky(1)
    await retry(() =>
      sequelize.transaction(async (transaction) => {
        const row = isLoadedInside ? await Account.findByPk(outside.id, { transaction }) : outside
        conflict(await row.update({ cents: 500 }, { transaction }))
      }),
    )
    return (await outside.reload()).cents
  }
  assert.deepEqual([await centsAfterRetry(false), await centsAfterRetry(true)], [0, 500])
  await sequelize.close()
})

test("an ioredis pipeline that is built inside fn is retried once a pair's error is thrown", async (t) => {
  const redis = new Redis((await startRedis(t)).connection)
  try {
    await redis.set('count', 'no number')
    const send = () => redis.pipeline().incr('count').exec()
    assert.match((await retry(send))[0][0].message, /not an integer/)
    async function sendOrThrow() {
      const pairs = await send()
      for (const [error] of pairs) if (error) throw error
      return pairs
    }
    assert.deepEqual(await retry(sendOrThrow, { onRetry: () => redis.set('count', 0) }), [[null, 1]])
  } finally {
    await redis.quit()
  }
})

test("supabase-js: a statement timeout is transient as a result, and a gateway's 502 is not once it is thrown", async (t) => {
  const insert = async (handler) => {
    const { url } = await serve(t, handler)
    return { query: createClient(url, 'dummy').from('rows').insert({}) }
  }
  const timeout = json(500, { code: '57014', message: 'canceling statement due to statement timeout' })
  const gateway = answer(502, '<h1>Bad Gateway</h1>')
  assert.equal(isTransient(await (await insert(timeout)).query), true)
  assert.equal(isTransient(await errorOf((await insert(gateway)).query.throwOnError())), false)
})

test("Anthropic's own timeout is transient, and AbortSignal.timeout is a cancellation", async (t) => {
  const { url } = await serve(t, silence)
  const { models } = new Anthropic({ baseURL: url, apiKey: 'dummy', maxRetries: 0 })
  const isRetried = async (options) => isTransient(await errorOf(models.retrieve('model', null, options)))
  assert.deepEqual(
    [await isRetried({ timeout: 100 }), await isRetried({ signal: AbortSignal.timeout(100) })],
    [true, false],
  )
})
