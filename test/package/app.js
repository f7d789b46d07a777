import assert from 'node:assert/strict'
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { exec, root, temporaryFolder } from '../support/real.js'
import { compileIn } from './check-types.js'
import { installPackage } from './install.js'

export const typescript = join(root, 'node_modules/typescript')

/** A user's project with the packed package installed, and the ways to work in it. */
export async function newApp(t) {
  const app = temporaryFolder(t)
  return {
    app,
    tarball: await installPackage(app),
    installed: join(app, 'node_modules/steady-retry'),
    write: (name, text) => writeFileSync(join(app, name), text),
    run: (file, ...args) =>
      exec(file, args, { cwd: app }).then(
        ({ stdout }) => stdout.trim(),
        (error) => assert.fail(error.stdout + error.stderr),
      ),
    assertCompiles: async (options, files) =>
      assert.equal(await compileIn(app, typescript, options, files), ''),
  }
}
