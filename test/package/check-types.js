import assert from 'node:assert/strict'
import { cpSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { exec, root } from '../support/real.js'
import * as argsFunctions from './types/args-functions.js'
import * as asyncFunctions from './types/async-functions.js'
import * as forms from './types/forms.js'
import { helpers, policies, user } from './types/helpers.js'
import { declarations, mistakes } from './types/mistakes.js'

/** Compiles `files` of `app` with the package in the folder `typescript`. Gives the errors, or ''. */
export async function compileIn(app, typescript, options, files) {
  const strict = { strict: true, exactOptionalPropertyTypes: true, target: 'es2022', types: [] }
  writeFileSync(
    join(app, 'tsconfig.json'),
    JSON.stringify({ compilerOptions: { ...strict, ...options }, ...files }),
  )
  return exec(process.execPath, [join(typescript, 'bin/tsc')], { cwd: app }).then(
    ({ stdout }) => stdout,
    (error) => error.stdout || `${error}`,
  )
}

/** Compiles a table of lines, of which just the `refused` ones must have an error. */
async function checkTable(app, typescript, { accepted, refused, declarations }) {
  const lines = [...accepted, ...refused]
  writeFileSync(join(app, 'table.ts'), [...lines, declarations].join('\n'))
  const options = { module: 'nodenext', lib: ['es2022', 'dom'], skipLibCheck: true, noEmit: true }
  const output = await compileIn(app, typescript, options, { files: ['table.ts'] })
  const failing = [...output.matchAll(/^table\.ts\((\d+),/gm)].map(([, line]) => lines[line - 1])
  assert.deepEqual([...new Set(failing)], refused)
}

/** Runs the type tests against the package installed in `app`. */
export async function checkTypes(t, app, typescript) {
  const { version } = JSON.parse(readFileSync(join(typescript, 'package.json')))
  const beyond = version.startsWith('5.4.') ? ['types/inferred-guards.ts'] : []
  const withNode = { module: 'nodenext', lib: ['es2022'], types: ['node'], noEmit: true }
  cpSync(join(root, 'test/package/types'), join(app, 'types'), { recursive: true })

  await t.test(`passes the type tests on ${version} with the DOM lib alone`, async () => {
    const options = { module: 'preserve', lib: ['es2022', 'dom'], declaration: true, noEmit: true }
    const files = { include: ['types'], exclude: ['types/node.ts', 'types/fetches.ts', ...beyond] }
    assert.equal(await compileIn(app, typescript, options, files), '')
  })

  await t.test(`passes the type tests on ${version} with @types/node alone`, async () => {
    const files = { include: ['types'], exclude: ['types/fetches.ts', ...beyond] }
    assert.equal(await compileIn(app, typescript, withNode, files), '')
  })

  await t.test(`takes undici's fetch and node-fetch on ${version}, with the DOM lib or without`, async () => {
    const lib = ['es2022', 'dom']
    for (const more of [{}, { lib }, { lib, noImplicitAny: false }]) {
      // Their own declarations do not compile on every version.
      const options = { ...withNode, ...more, skipLibCheck: true }
      assert.equal(await compileIn(app, typescript, options, { files: ['types/fetches.ts'] }), '')
    }
  })

  await t.test(
    `writes declarations for generic helpers and configs on ${version}, whichever entry is loaded`,
    async () => {
      const options = { module: 'nodenext', lib: ['es2022', 'dom'], skipLibCheck: true }
      const emit = {
        ...options,
        declaration: true,
        emitDeclarationOnly: true,
        rootDir: '.',
        outDir: 'declared',
      }
      for (const [entry, code] of Object.entries({ ...helpers, ...policies })) {
        const files = ['mts', 'cts'].map((ending) => `helper-${entry}.${ending}`)
        for (const file of files) writeFileSync(join(app, file), code)
        assert.equal(await compileIn(app, typescript, emit, { files }), '')
      }
      writeFileSync(join(app, 'user.ts'), user)
      assert.equal(await compileIn(app, typescript, { ...options, noEmit: true }, { files: ['user.ts'] }), '')
    },
  )

  await t.test(`gives a call with a config the type that it has without one, on ${version}`, () =>
    checkTable(app, typescript, forms),
  )

  await t.test(`gives an async function the type that a plain signature gives it, on ${version}`, () =>
    checkTable(app, typescript, asyncFunctions),
  )

  await t.test(`takes an args function wherever it takes the same array, on ${version}`, () =>
    checkTable(app, typescript, argsFunctions),
  )

  await t.test(`names each mistake briefly on ${version}, and says nothing of callbacks`, async () => {
    writeFileSync(join(app, 'mistakes.ts'), [...Object.keys(mistakes), declarations].join('\n'))
    const errors = (await compileIn(app, typescript, withNode, { files: ['mistakes.ts'] })).split(
      /^mistakes\.ts/m,
    )
    for (const [index, [code, naming]] of Object.entries(mistakes).entries()) {
      const error = errors.filter((text) => text.startsWith(`(${index + 1},`)).join('')
      assert.match(error, naming, `${code}\n${error}`)
      assert.doesNotMatch(error, /callback|isCb|type 'never'/i, `${code}\n${error}`)
      assert.ok(error.length < 600, `${code}\n${error}`)
    }
  })
}
