import { fileURLToPath } from 'node:url'
import { gzipSync } from 'node:zlib'
import { buildSync } from 'esbuild'

/** The bytes of a module, bundled and minified by esbuild, and gzipped. Its imports are resolved from this folder. */
export function gzippedSize(contents) {
  const stdin = { contents, resolveDir: fileURLToPath(new URL('.', import.meta.url)) }
  const { outputFiles } = buildSync({ stdin, bundle: true, minify: true, format: 'esm', write: false })
  return gzipSync(outputFiles[0].contents, { level: 9 }).length
}
