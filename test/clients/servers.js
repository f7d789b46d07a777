// PostgreSQL and Redis, each on a free loopback port with a folder of its own, until the test ends.
import { execFileSync, spawn } from 'node:child_process'
import { once } from 'node:events'
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { exec, freePort } from '../support/real.js'

/** Starts a server, and waits until it prints `ready`. `crash()` kills it with `signal` and starts it again. */
async function manage(t, { command, args, options, ready, signal }) {
  let child
  function start() {
    child = spawn(command, args, options)
    return new Promise((resolve, reject) => {
      let output = ''
      const read = (chunk) => {
        output = (output + chunk).slice(-2000)
        if (ready.test(output)) resolve()
      }
      child.stdout.on('data', read)
      child.stderr.on('data', read)
      child.on('error', reject).on('exit', () => reject(new Error(`${command} ended: ${output}`)))
    })
  }
  const stop = () => child.kill(signal) && once(child, 'close')
  t.after(async () => {
    await stop()
    rmSync(options.cwd, { recursive: true, force: true })
  })
  await start()
  return async () => {
    await stop()
    await start()
  }
}

const newFolder = () => mkdtempSync(join(tmpdir(), 'steady-retry-'))

/** Debian keeps these programs off the PATH. */
function postgresProgram(name) {
  const home = '/usr/lib/postgresql'
  const paths = existsSync(home) ? readdirSync(home).map((version) => join(home, version, 'bin', name)) : []
  return paths.findLast(existsSync) ?? name
}

export async function startPostgres(t) {
  const options = { cwd: newFolder() }
  // It refuses to run as root.
  if (process.getuid() === 0) {
    const id = (flag) => Number(execFileSync('id', [flag, 'postgres']))
    Object.assign(options, { uid: id('-u'), gid: id('-g') })
    chownSync(options.cwd, options.uid, options.gid)
  }
  await exec(
    postgresProgram('initdb'),
    ['-D', '.', '-U', 'test', '-A', 'trust', '--no-locale', '--no-sync'],
    options,
  )
  const port = await freePort()
  const crash = await manage(t, {
    command: postgresProgram('postgres'),
    args: ['-D', '.', '-h', '127.0.0.1', '-p', `${port}`, '-k', '', '-c', 'deadlock_timeout=50ms'],
    options,
    ready: /ready to accept connections/,
    // Every process of the server quits at once, and the next start recovers from the log.
    signal: 'SIGQUIT',
  })
  return { connection: { host: '127.0.0.1', port, user: 'test', database: 'postgres' }, crash }
}

export async function startRedis(t, moreArgs = []) {
  const port = await freePort()
  const crash = await manage(t, {
    command: 'redis-server',
    args: [
      '--bind',
      '127.0.0.1',
      '--port',
      `${port}`,
      '--appendonly',
      'yes',
      '--appendfsync',
      'always',
      ...moreArgs,
    ],
    options: { cwd: newFolder() },
    ready: /Ready to accept connections/,
    signal: 'SIGKILL',
  })
  return { connection: { host: '127.0.0.1', port }, crash }
}
