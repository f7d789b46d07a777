export default {
  entry: ['src/*.ts'],
  format: ['esm', 'cjs'],
  platform: 'neutral',
  dts: true,
  clean: true,
  // What the entries share goes into common chunks, so a bundle that imports several holds it once.
  splitting: true,
  // Has Rollup write the CommonJS chunks. The default converter turns `?.` and `??` into slow helper calls.
  // It also drops imports of chunks that an entry does not use, which a user's esbuild would warn of.
  treeshake: { moduleSideEffects: false },
}
