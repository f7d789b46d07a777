// Each runtime, as a function that runs one of app/suites.js there: `({ t, app, origin }, suite) => results`.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { join } from 'node:path'
import { EdgeVM } from '@edge-runtime/vm'
import { buildSync } from 'esbuild'
import { convertV4MiniflareOptions, Miniflare } from 'miniflare'
import { chromium } from 'playwright-core'
import { exec } from '../support/real.js'

export const tool = (path) => join(import.meta.dirname, 'node_modules', path)
export const node = (major) => tool(`node${major}/bin/node`)

const quiet = { NO_COLOR: '1', DENO_NO_UPDATE_CHECK: '1', DO_NOT_TRACK: '1', NODE_TEST_CONTEXT: undefined }

/** Runs a program in `cwd`, and gives what it prints. */
export async function runIn(cwd, file, ...args) {
  return (await exec(file, args, { cwd, env: { ...process.env, ...quiet }, timeout: 120_000 })).stdout
}

const commands = {
  ...Object.fromEntries([20, 22, 24, 26].map((major) => [`Node ${major}`, [node(major)]])),
  Bun: [tool('.bin/bun'), '--no-install'],
  Deno: [tool('.bin/deno'), 'run', '--allow-read', '--allow-net=127.0.0.1'],
}

const inProcess =
  (command, format) =>
  async ({ app, origin }, suite) =>
    JSON.parse(await runIn(app, ...command, 'process.js', suite, origin, format))

const inChromium =
  (script) =>
  async ({ t, app, origin }, suite) => {
    const executablePath =
      process.env.CHROMIUM ?? (await runIn(app, 'sh', '-c', 'command -v chromium')).trim()
    const browser = await chromium.launch({ executablePath, args: ['--disable-quic'] })
    t.after(() => browser.close())
    const page = await browser.newPage()
    await page.goto(origin)
    return page.evaluate(script, suite)
  }

/** Bundles a module that imports from `app`. */
function bundle(app, contents, options) {
  const stdin = { contents, resolveDir: app }
  return buildSync({ stdin, bundle: true, write: false, ...options }).outputFiles[0].text
}

const EDGE = "export { default } from './edge.js'"
const WORKERD_DATES = ['2024-09-23', '2026-12-01']

/** Runs the module `source` in workerd until the test ends. */
export function startWorkerd({ t, app }, source, more) {
  const script = bundle(app, source, { format: 'esm' })
  const options = { cf: false, host: '127.0.0.1', modules: true, script, ...more }
  const workerd = new Miniflare(convertV4MiniflareOptions(options))
  t.after(() => workerd.dispose())
  return workerd
}

const asking = (host) => ({ method: 'POST', body: JSON.stringify(host) })

const inWorkerd =
  (compatibilityDate) =>
  async ({ t, app, origin }, suite) => {
    const response = await startWorkerd({ t, app }, EDGE, { compatibilityDate }).dispatchFetch(
      origin,
      asking({ suite, origin, mayBlock: false, runtime: 'workerd' }),
    )
    if (!response.ok) throw new Error(await response.text())
    return response.json()
  }

async function inEdgeRuntime({ app, origin }, suite) {
  const vm = new EdgeVM({ initialCode: bundle(app, EDGE, { globalName: 'edge' }) })
  const request = new Request(origin, asking({ suite, origin, mayBlock: true, runtime: 'edge' }))
  return JSON.parse(await (await vm.evaluate('edge.default').fetch(request)).text())
}

export const hosts = {
  ...Object.fromEntries(
    Object.entries(commands).flatMap(([name, command]) =>
      ['import', 'require'].map((format) => [`${name}, by ${format}`, inProcess(command, format)]),
    ),
  ),
  'a page of Chromium': inChromium(async (suite) => (await import('/browser.js')).run(suite)),
  'a worker of Chromium': inChromium(
    (suite) =>
      new Promise((resolve, reject) => {
        const worker = new Worker('/browser.js', { type: 'module' })
        worker.onmessage = ({ data }) => resolve(data)
        worker.onerror = ({ message }) => reject(new Error(message))
        worker.postMessage(suite)
      }),
  ),
  ...Object.fromEntries(WORKERD_DATES.map((date) => [`workerd of ${date}`, inWorkerd(date)])),
  "Next.js's edge runtime": inEdgeRuntime,
}

const proxyInProcess =
  ([file, ...args]) =>
  async ({ t, app }) => {
    const options = { cwd: app, env: { ...process.env, ...quiet }, stdio: ['ignore', 'pipe', 'inherit'] }
    const child = spawn(file, [...args, 'proxy.js'], options)
    t.after(() => child.kill())
    return `http://127.0.0.1:${Number(await once(child.stdout, 'data'))}/`
  }

const proxyInWorkerd = (compatibilityDate) => (context) =>
  startWorkerd(context, "export { worker as default } from './proxy.js'", { compatibilityDate }).ready

/** Each runtime that has a server of its own, as a function that starts app/proxy.js there: `({ t, app }) => url`. */
export const proxies = {
  Bun: proxyInProcess(commands.Bun),
  Deno: proxyInProcess(commands.Deno),
  ...Object.fromEntries(WORKERD_DATES.map((date) => [`workerd of ${date}`, proxyInWorkerd(date)])),
}
