import { mkdirSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { exec, root } from '../support/real.js'

/** Builds and packs the package, installs it, Node's types and two other fetches in the empty folder `app`, and returns the tarball's path. */
export async function installPackage(app) {
  await exec('npm', ['pack', '--pack-destination', app], { cwd: root })
  const tarball = join(app, readdirSync(app)[0])
  writeFileSync(join(app, 'package.json'), '{ "private": true, "type": "module" }')
  await exec('npm', ['install', '--offline', tarball], { cwd: app })
  mkdirSync(join(app, 'node_modules/@types'))
  for (const name of ['@types/node', 'undici', 'node-fetch'])
    symlinkSync(join(root, 'node_modules', name), join(app, 'node_modules', name))
  return tarball
}
