import assert from 'node:assert/strict'
import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { installPackage } from './support/install.js'
import { exec, root, temporaryFolder } from './support/real.js'

// npm packs by rebuilding dist/, so no other file that `npm test` runs may read it.
test('the packed package', async (t) => {
  const app = temporaryFolder(t)
  const tarball = await installPackage(app)
  const installed = join(app, 'node_modules/steady-retry')
  const write = (name, text) => writeFileSync(join(app, name), text)
  const run = async (file, ...args) => {
    const { stdout } = await exec(file, args, { cwd: app }).catch((error) =>
      assert.fail(error.stdout + error.stderr),
    )
    return stdout.trim()
  }
  const tool = (name, ...args) => run(join(root, 'node_modules/.bin', name), ...args)
  const compile = (compilerOptions, files) => {
    const strict = { strict: true, exactOptionalPropertyTypes: true, target: 'es2022', types: [] }
    write('tsconfig.json', JSON.stringify({ compilerOptions: { ...strict, ...compilerOptions }, ...files }))
    return tool('tsc')
  }
  mkdirSync(join(app, 'node_modules/@types'))
  symlinkSync(join(root, 'node_modules/@types/node'), join(app, 'node_modules/@types/node'))
  cpSync(join(root, 'test/types'), join(app, 'types'), { recursive: true })

  await t.test('has no dependencies and no side effects', () => {
    const manifest = JSON.parse(readFileSync(join(installed, 'package.json')))
    assert.deepEqual([manifest.dependencies, manifest.sideEffects], [undefined, false])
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
    await compile({ module: 'nodenext', checkJs: true, noEmit: true }, { files: Object.keys(loaders) })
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
      await compile({ module: 'commonjs', esModuleInterop }, { files: ['compiled.cts'] })
      assert.equal(await run(process.execPath, 'compiled.cjs'), 'OK')
    }
  })

  await t.test('passes the type tests with the DOM lib alone', async () => {
    const options = { module: 'preserve', lib: ['es2022', 'dom'], noEmit: true }
    assert.equal(await compile(options, { include: ['types'], exclude: ['types/node.ts'] }), '')
  })

  await t.test('passes the type tests with @types/node alone', async () => {
    const options = { module: 'nodenext', lib: ['es2022'], types: ['node'], noEmit: true }
    assert.equal(await compile(options, { include: ['types'] }), '')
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
