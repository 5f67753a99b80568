import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { printTable } from './support.js';

/** What a game's bundler adds for some entries of the built package, minified and gzipped. */
export async function bundleOf(...entries: string[]): Promise<{ text: string; gzipped: number }> {
  const contents = entries.map((entry) => `export * from './dist/${entry}.js';`).join('\n');
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: '.' },
    bundle: true,
    minify: true,
    format: 'esm',
    external: ['@babylonjs/*', 'three', 'three/*'],
    write: false,
  });
  return { text: outputFiles[0].text, gzipped: gzipSync(outputFiles[0].contents, { level: 9 }).length };
}

export async function size(): Promise<void> {
  const rows = [];
  for (const [name, ...entries] of [
    ['supple/core', 'core'],
    ['supple', 'babylon'],
    ['supple/three', 'three'],
    ['supple, supple/crowd and supple/havok', 'babylon', 'crowd', 'havok'],
  ]) {
    rows.push({ Entry: name, 'KB, gzipped': (await bundleOf(...entries)).gzipped / 1000 });
  }
  printTable('The runtime, with its WebAssembly and without Babylon.js', rows);
}
