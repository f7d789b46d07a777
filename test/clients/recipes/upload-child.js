// Runs the manual's example of an upload once, with no handler for uncaught errors: `upload-child.js client url folder`.
// A message aborts it. It sends its outcome, and stays until the parent disconnects.
import fs from 'node:fs'
import { PutObjectCommand, S3Client } from '@aws-sdk/client-s3'
import { retryTransient, statusOf } from '../../../src/transient.ts'
import { runRecipe } from '../../manual/examples/run.js'
import { readPage } from '../../manual/tables.js'
import { eventually, fetchOk, openFilesIn } from '../../manual/trouble.js'

process.env.AWS_EC2_METADATA_DISABLED = 'true'
const [client, url, folder] = process.argv.slice(2)
process.chdir(folder)

const page = readPage('recipes/storage')
const [byFetch] = /const init.+duplex.+\n.+\n.+/.exec(page)
const [, byS3] = /of the `try` with `(.+?)`/.exec(page)
const credentials = { accessKeyId: 'dummy', secretAccessKey: 'dummy' }
const s3 = new S3Client({ endpoint: url, region: 'us-east-1', forcePathStyle: true, credentials })

const shutdown = new AbortController()
process.on('message', () => shutdown.abort(new Error('stop')))
const before = openFilesIn(folder)
const error = await runRecipe(
  'duplex',
  { retryTransient, fetchOk, fs, url, shutdown, s3, PutObjectCommand, Bucket: 'bucket', Key: 'key' },
  client === 's3' ? [[byFetch, byS3]] : [],
)
await eventually(() => openFilesIn(folder) <= before)
process.send({ error: error && `${error.message}`, status: statusOf(error) })
