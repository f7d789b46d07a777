import { cpSync, mkdirSync, readdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { basename, join } from 'node:path'
import { exec, root } from '../support/real.js'

/** Packing rebuilds dist/, and several test files may pack at once. So each does it in a copy of the project. */
async function packInto(folder) {
  const copy = join(folder, 'project')
  const filter = (path) => !/^(\.git|node_modules|dist|coverage)$/.test(basename(path))
  for (const name of readdirSync(root))
    cpSync(join(root, name), join(copy, name), { recursive: true, filter })
  symlinkSync(join(root, 'node_modules'), join(copy, 'node_modules'))
  await exec('npm', ['pack', '--pack-destination', folder], { cwd: copy })
  rmSync(copy, { recursive: true })
}

/** Builds and packs the package, installs it, Node's types and two other fetches in the empty folder `app`, and returns the tarball's path. */
export async function installPackage(app) {
  await packInto(app)
  const tarball = join(app, readdirSync(app)[0])
  writeFileSync(join(app, 'package.json'), '{ "private": true, "type": "module" }')
  await exec('npm', ['install', '--offline', tarball], { cwd: app })
  mkdirSync(join(app, 'node_modules/@types'))
  for (const name of ['@types/node', 'undici', 'node-fetch'])
    symlinkSync(join(root, 'node_modules', name), join(app, 'node_modules', name))
  return tarball
}
