import assert from 'node:assert/strict'
import { cpSync, readdirSync, readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { test } from 'node:test'
import { buildSync, transformSync } from 'esbuild'
import { pages } from '../manual/examples/read.js'
import { root } from '../support/real.js'
import { newApp } from './app.js'

test('the packed package', async (t) => {
  const { app, tarball, installed, write, run, assertCompiles } = await newApp(t)
  const tool = (name, ...args) => run(join(root, 'node_modules/.bin', name), ...args)

  await t.test('has no dependencies and no side effects, and allows any Node from 20 on', () => {
    const manifest = JSON.parse(readFileSync(join(installed, 'package.json')))
    assert.deepEqual(
      [manifest.dependencies, manifest.sideEffects, manifest.engines],
      [undefined, false, { node: '>=20' }],
    )
  })

  await t.test('holds every page and heading that its pages link to', () => {
    const anchorsIn = (path) =>
      [...readFileSync(path, 'utf8').matchAll(/^#+ (.+)/gm)].map(([, text]) =>
        text
          .toLowerCase()
          .replace(/[^\w -]/g, '')
          .replaceAll(' ', '-'),
      )
    const links = [...pages, 'CHANGELOG.md'].flatMap((page) =>
      [...readFileSync(join(installed, page), 'utf8').matchAll(/\]\(([\w./-]*)#?([\w-]*)\)/g)].map(
        ([, file, anchor]) => ({ page, file, anchor }),
      ),
    )
    assert.ok(links.length > 40)
    for (const { page, file, anchor } of links) {
      const anchors = anchorsIn(join(installed, file ? join(dirname(page), file) : page))
      assert.ok(!anchor || anchors.includes(anchor), `${page}: ${file}#${anchor}`)
    }
  })

  await t.test('uses no syntax beyond ES2022', () => {
    const files = readdirSync(join(installed, 'dist')).filter((name) => /\.c?js$/.test(name))
    const lowered = (target) =>
      files.map((name) => transformSync(readFileSync(join(installed, 'dist', name)), { target }).code)
    assert.deepEqual(lowered('es2022'), lowered('esnext'))
    assert.notDeepEqual(lowered('es2021'), lowered('esnext'))
  })

  await t.test('satisfies publint and arethetypeswrong', async () => {
    assert.match(await tool('publint', tarball, '--strict'), /All good/)
    assert.match(await tool('attw', tarball, '--no-definitely-typed'), /No problems found/)
  })

  const use = `retry(() => 'ok').then((result) => console.log(result.toUpperCase()))
    // @ts-expect-error the result is not any
    retry(() => 'ok').then((result) => result.missing)`

  await t.test('loads with the right types by require and by import', async () => {
    const loaders = {
      'whole.cjs': "const retry = require('steady-retry')",
      'named.cjs': "const { retry } = require('steady-retry')",
      'default.mjs': "import retry from 'steady-retry'",
      'named.mjs': "import { retry } from 'steady-retry'",
    }
    for (const [name, line] of Object.entries(loaders)) {
      write(name, `${line}\n${use}`)
      assert.equal(await run(process.execPath, name), 'OK')
    }
    await assertCompiles({ module: 'nodenext', checkJs: true, noEmit: true }, { files: Object.keys(loaders) })
  })

  await t.test('works from TypeScript compiled to CommonJS, with esModuleInterop on or off', async () => {
    const source = readFileSync(join(root, 'src/index.ts'), 'utf8')
    const types = [...source.matchAll(/export type \{([^}]+)\}/g)].flatMap(([, names]) => names.match(/\w+/g))
    write(
      'compiled.cts',
      `import retry, { retry as named } from 'steady-retry'
      export type { ${types} } from 'steady-retry'
      if (named === retry) ${use}`,
    )
    for (const esModuleInterop of [true, false]) {
      await assertCompiles({ module: 'commonjs', esModuleInterop }, { files: ['compiled.cts'] })
      assert.equal(await run(process.execPath, 'compiled.cjs'), 'OK')
    }
  })

  await t.test(
    'stops for a StopError of either module format, or of a second copy, with its types',
    async () => {
      cpSync(installed, join(app, 'node_modules/second-copy'), { recursive: true })
      const loaders = {
        'stop.mts': "import retry, { StopError } from 'steady-retry'",
        'stop.cts': "import retry, { StopError } from 'steady-retry'",
        'whole.cts': "import retry = require('steady-retry'); const { StopError } = retry",
      }
      for (const [name, line] of Object.entries(loaders))
        write(
          name,
          `${line}
        export const stop = new StopError(404)
        class Coded extends StopError { constructor(error?: unknown, public code = 1) { super(error) } }
        export const coded: InstanceType<typeof StopError> = new Coded(404, 2)
        // @ts-expect-error the cause would be dropped
        new StopError(new Error('no such order'), { cause: 404 })
        export const caused = new StopError('no such order', { cause: 404 })
        export const causeOf = (error: unknown) => error instanceof StopError && error.cause
        export const call = (thrown: unknown) => retry(() => Promise.reject(thrown), { retryIf: () => true })`,
        )
      await assertCompiles({ module: 'nodenext', declaration: true }, { files: Object.keys(loaders) })
      write(
        'stops.js',
        `import { StopError } from 'second-copy'
      const modules = await Promise.all(['./stop.mjs', './stop.cjs', './whole.cjs'].map((path) => import(path)))
      for (const { call } of modules)
        for (const stop of [...modules.map(({ stop }) => stop), new StopError(404)]) await call(stop).catch(console.log)`,
      )
      assert.deepEqual((await run(process.execPath, 'stops.js')).split('\n'), Array(12).fill('404'))
    },
  )

  const subpaths = {
    budget: 'createBudget',
    delays: 'delays',
    fetch: 'retryFetch',
    sync: 'retrySync',
    transient: 'isTransient',
    wrap: 'withRetry',
  }
  const entries = ['steady-retry', ...Object.keys(subpaths).map((name) => `steady-retry/${name}`)]
  const bundle = (contents) =>
    buildSync({ stdin: { contents, resolveDir: app }, bundle: true, write: false, format: 'esm' })
      .outputFiles[0].text
  const formats = { import: (entry) => `export * from '${entry}'`, require: (entry) => `require('${entry}')` }

  await t.test('exports the contract and no more, by import and by require', async () => {
    write(
      'exports.js',
      `import { createRequire } from 'node:module'
      const names = (module) => Object.keys(module).sort().join()
      for (const entry of ${JSON.stringify(entries)}) console.log(names(await import(entry)), names(createRequire(import.meta.url)(entry)))`,
    )
    const expected = [
      'StopError,default,retry',
      'createBudget',
      'delays,minutes,seconds',
      'retryFetch',
      'retrySync',
      'isTransient,retryAfterMs,retryTransient,statusOf',
      'withRetry',
    ]
    assert.equal(
      await run(process.execPath, 'exports.js'),
      expected.map((names) => `${names} ${names}`).join('\n'),
    )
  })

  await t.test('loads no subpath with the root, and shares one copy of the core between entries', () => {
    for (const load of Object.values(formats)) {
      const rootAlone = bundle(load('steady-retry'))
      for (const name of Object.values(subpaths)) assert.ok(!rootAlone.includes(name), name)
      const everything = bundle(entries.map(load).join('\n'))
      for (const name of ['readConfig', 'computeDelay', 'judgeFailure', 'loop', 'onAbort']) {
        assert.equal(everything.match(new RegExp(`function\\*? ${name}\\d*\\(`, 'g')).length, 1, name)
      }
    }
  })

  await t.test('keeps the codes of databases out of steady-retry/fetch', () => {
    for (const load of Object.values(formats)) {
      const has = (entry) =>
        ['40P01', 'ER_LOCK_DEADLOCK', 'INVALID_PURPOSE'].map((code) => bundle(load(entry)).includes(code))
      assert.deepEqual(
        [has('steady-retry/fetch'), has('steady-retry/transient')],
        [
          [false, false, true],
          [true, true, true],
        ],
      )
    }
  })

  await t.test('draws the chart that the docs show', async () => {
    cpSync(join(root, 'docs/draw-backoff.js'), join(app, 'draw.js'))
    assert.equal(
      await run(process.execPath, 'draw.js'),
      readFileSync(join(root, 'docs/backoff.svg'), 'utf8').trim(),
    )
  })

  await t.test('runs the demo', async () => {
    cpSync(join(root, 'examples/demo.js'), join(app, 'demo.js'))
    assert.deepEqual((await run(process.execPath, 'demo.js')).match(/(?<=waiting )\d+|Answer.+/g), [
      '100',
      '100',
      '200',
      '300',
      'Answer: 42',
    ])
  })
})
