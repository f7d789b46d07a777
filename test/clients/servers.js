// Real servers, each on a free loopback port with a folder of its own, until the test ends.
import { execFileSync, spawn } from 'node:child_process'
import { once } from 'node:events'
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir, userInfo } from 'node:os'
import { join } from 'node:path'
import pg from 'pg'
import { exec, freePort } from '../support/real.js'

/**
 * Starts a server, and waits until it prints `ready`. `crash()` stops it with `crashSignal` and starts it again, and
 * `restart()` does so with `shutdownSignal`. Both can take a function, which runs while the server is down.
 */
async function manage(
  t,
  { command, args, options, ready, crashSignal = 'SIGKILL', shutdownSignal = 'SIGTERM' },
) {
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
  const stop = (signal) => child.kill(signal) && once(child, 'close')
  t.after(async () => {
    await stop(crashSignal)
    rmSync(options.cwd, { recursive: true, force: true })
  })
  await start()
  const restartBy = (signal) => async (whileDown) => {
    await stop(signal)
    try {
      await whileDown?.()
    } finally {
      await start()
    }
  }
  return { crash: restartBy(crashSignal), restart: restartBy(shutdownSignal) }
}

const newFolder = () => mkdtempSync(join(tmpdir(), 'steady-retry-'))

/** Debian keeps these programs off the PATH. */
function postgresProgram(name) {
  const home = '/usr/lib/postgresql'
  const paths = existsSync(home) ? readdirSync(home).map((version) => join(home, version, 'bin', name)) : []
  return paths.findLast(existsSync) ?? name
}

/** Debian keeps these programs off the PATH of all but root. */
const withSbin = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin` }

/** The options of `spawn` for a server that refuses to run as root. */
function unprivileged() {
  const options = { cwd: newFolder(), env: withSbin }
  if (process.getuid() === 0) {
    const id = (flag) => Number(execFileSync('id', [flag, 'postgres']))
    Object.assign(options, { uid: id('-u'), gid: id('-g') })
    chownSync(options.cwd, options.uid, options.gid)
  }
  return options
}

export async function startPostgres(t) {
  const options = unprivileged()
  await exec(
    postgresProgram('initdb'),
    ['-D', '.', '-U', 'test', '-A', 'trust', '--no-locale', '--no-sync'],
    options,
  )
  const port = await freePort()
  const controls = await manage(t, {
    command: postgresProgram('postgres'),
    args: ['-D', '.', '-h', '127.0.0.1', '-p', `${port}`, '-k', '', '-c', 'deadlock_timeout=50ms'],
    options,
    ready: /ready to accept connections/,
    // Every process of the server quits at once, and the next start recovers from the log.
    crashSignal: 'SIGQUIT',
    // What `pg_ctl restart` sends. SIGTERM would wait for the clients to leave.
    shutdownSignal: 'SIGINT',
  })
  return { connection: { host: '127.0.0.1', port, user: 'test', database: 'postgres' }, ...controls }
}

/** A PgBouncer that pools transactions for the PostgreSQL at `server`. By default it would leave a dead one alone for 15 s. */
export async function startPgBouncer(t, server, settings = {}) {
  const options = unprivileged()
  const port = await freePort()
  const all = {
    listen_addr: '127.0.0.1',
    listen_port: port,
    unix_socket_dir: '',
    auth_type: 'trust',
    auth_file: 'users.txt',
    pool_mode: 'transaction',
    server_login_retry: 1,
    ...settings,
  }
  const lines = [
    '[databases]',
    `postgres = host=${server.host} port=${server.port}`,
    '[pgbouncer]',
    ...Object.entries(all).map(([name, value]) => `${name} = ${value}`),
  ]
  writeFileSync(join(options.cwd, 'pgbouncer.ini'), lines.join('\n'))
  writeFileSync(join(options.cwd, 'users.txt'), '"test" "secret"\n')
  const controls = await manage(t, {
    command: 'pgbouncer',
    args: ['pgbouncer.ini'],
    options,
    ready: /process up/,
  })
  return { connection: { ...server, port }, ...controls }
}

/** Runs the statements on a connection to PostgreSQL of their own, and gives the last result. */
export async function query(connection, ...statements) {
  const client = new pg.Client(connection).on('error', () => {})
  await client.connect()
  try {
    let result
    for (const statement of statements) result = await client.query(statement)
    return result
  } finally {
    await client.end()
  }
}

export async function startMariaDb(t) {
  const options = { cwd: newFolder(), env: withSbin }
  // It runs as root only if told to.
  const common = [
    '--no-defaults',
    `--datadir=${options.cwd}`,
    `--user=${userInfo().username}`,
    '--innodb-log-file-size=8M',
  ]
  await exec('mariadb-install-db', [...common, '--auth-root-authentication-method=normal'], options)
  const port = await freePort()
  const controls = await manage(t, {
    command: 'mariadbd',
    args: [...common, '--bind-address=127.0.0.1', `--port=${port}`, '--socket=socket', '--skip-name-resolve'],
    options,
    ready: /ready for connections/,
  })
  return { connection: { host: '127.0.0.1', port, user: 'root', database: 'test' }, ...controls }
}

export async function startRedis(t, moreArgs = []) {
  const port = await freePort()
  const controls = await manage(t, {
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
  })
  return { connection: { host: '127.0.0.1', port }, ...controls }
}

/** An nginx that serves the files in `folder`. `http` holds more directives for the block of that name. */
export async function startNginx(t, http) {
  const folder = newFolder()
  const port = await freePort()
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
    (name) => `${name}_temp_path ${name};`,
  )
  writeFileSync(
    join(folder, 'nginx.conf'),
    `daemon off; master_process off; pid nginx.pid; error_log stderr notice; events {}
    http { ${temporary.join(' ')} access_log access.log; ${http} server { listen 127.0.0.1:${port}; root .; } }`,
  )
  const controls = await manage(t, {
    command: 'nginx',
    args: ['-p', folder, '-c', 'nginx.conf', '-e', 'stderr'],
    options: { cwd: folder, env: withSbin },
    ready: /getrlimit|OS: /,
  })
  return { url: `http://127.0.0.1:${port}/`, folder, ...controls }
}
