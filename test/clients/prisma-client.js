// Generates Prisma's client from schema.prisma, with no network.
import { join } from 'node:path'
import { exec } from '../support/real.js'

const cli = join(import.meta.dirname, 'node_modules/prisma/build/index.js')
await exec(process.execPath, [cli, 'generate', '--no-hints'], {
  cwd: import.meta.dirname,
  env: {
    ...process.env,
    CHECKPOINT_DISABLE: '1',
    // Only migrations need this engine, but the CLI downloads it unless it is given a file that exists.
    PRISMA_SCHEMA_ENGINE_BINARY: '/usr/bin/false',
  },
})

export const { PrismaClient } = await import('./generated/client.ts')
