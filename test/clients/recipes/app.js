import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { compileIn } from '../../package/check-types.js'
import { installPackage } from '../../package/install.js'
import { root, temporaryFolder } from '../../support/real.js'

/** A project with the packed package, the `packages` of test/clients, and each of the `examples` below `scope`. */
export async function appWith(t, packages, examples, scope) {
  const app = temporaryFolder(t)
  await installPackage(app)
  for (const name of packages) {
    const link = join(app, 'node_modules', name)
    mkdirSync(dirname(link), { recursive: true })
    symlinkSync(join(import.meta.dirname, '../node_modules', name), link)
  }
  for (const { name, fragment, uses } of examples) {
    writeFileSync(join(app, `${name}.ts`), `${scope}\n${fragment}`)
    for (const recipe of uses) writeFileSync(join(app, `${recipe.name}.ts`), recipe.code)
  }
  return app
}

export function compile(app, lib) {
  const options = { module: 'nodenext', lib, types: ['node'], skipLibCheck: true }
  return compileIn(app, join(root, 'node_modules/typescript'), options, { include: ['*.ts'] })
}
