// Each runtime, as a function that runs one of app/suites.js there: `({ t, app, origin }, suite) => results`.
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

function bundle(app, options) {
  const entryPoints = [join(app, 'edge.js')]
  return buildSync({ entryPoints, bundle: true, write: false, ...options }).outputFiles[0].text
}

const asking = (host) => ({ method: 'POST', body: JSON.stringify(host) })

const inWorkerd =
  (compatibilityDate) =>
  async ({ t, app, origin }, suite) => {
    const script = bundle(app, { format: 'esm' })
    const options = { cf: false, host: '127.0.0.1', modules: true, script, compatibilityDate }
    const workerd = new Miniflare(convertV4MiniflareOptions(options))
    t.after(() => workerd.dispose())
    const response = await workerd.dispatchFetch(
      origin,
      asking({ suite, origin, mayBlock: false, runtime: 'workerd' }),
    )
    if (!response.ok) throw new Error(await response.text())
    return response.json()
  }

async function inEdgeRuntime({ app, origin }, suite) {
  const vm = new EdgeVM({ initialCode: bundle(app, { globalName: 'edge' }) })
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
  'workerd of 2024-09-23': inWorkerd('2024-09-23'),
  'workerd of 2026-12-01': inWorkerd('2026-12-01'),
  "Next.js's edge runtime": inEdgeRuntime,
}
