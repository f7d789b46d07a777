// Runs the manual's uploadFile once, with no handler for uncaught errors: `upload-child.js client url path`.
// A message aborts it. It sends its outcome, and stays until the parent disconnects.
import { dirname } from 'node:path'
import { statusOf } from '../../src/transient.ts'
import { paste } from '../manual/examples/run.js'
import { openFilesIn, settle } from '../manual/trouble.js'

process.env.AWS_EC2_METADATA_DISABLED = 'true'
const [name, url, path] = process.argv.slice(2)

async function byGot(name, options) {
  const { default: got } = await import(name)
  return (body, signal) => got.put(url, { body, signal, retry: { limit: 0 }, ...options })
}

const clients = {
  async s3() {
    const { PutObjectCommand, S3Client } = await import('@aws-sdk/client-s3')
    const credentials = { accessKeyId: 'dummy', secretAccessKey: 'dummy' }
    const s3 = new S3Client({ endpoint: url, region: 'us-east-1', forcePathStyle: true, credentials })
    return (Body, abortSignal) =>
      s3.send(new PutObjectCommand({ Bucket: 'bucket', Key: 'key', Body }), { abortSignal })
  },
  got: () => byGot('got'),
  'got 14': () => byGot('got14'),
  'got 14 without redirects': () => byGot('got14', { followRedirect: false }),
  async ky() {
    const { default: ky } = await import('ky')
    return (body, signal) => ky.put(url, { body, signal, retry: 0 })
  },
  async axios() {
    const { default: axios } = await import('axios')
    return (body, signal) => axios.put(url, body, { signal, proxy: false })
  },
}

const shutdown = new AbortController()
process.on('message', () => shutdown.abort(new Error('stop')))
const { error } = await settle(
  paste('uploadFile', { ATTEMPTS: 3 })(path, await clients[name](), shutdown.signal),
)
process.send({
  error: error && `${error.message}`,
  status: statusOf(error),
  openFiles: openFilesIn(dirname(path)),
})
