// Builds the package into dist/: the entries, the command line, the pages, types and the recipe's JSON Schema.
import './build-kernels.js';
import { execFileSync } from 'node:child_process';
import { chmodSync, copyFileSync, existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { type BuildOptions, build } from 'esbuild';
import { globSync } from 'tinyglobby';
import { digestOf } from '../baker/base/digest.js';
import { recipeJsonSchema } from '../baker/model/recipe/schema.js';
import { againstGlobalBabylon } from './babylon-global.js';

const common: BuildOptions = { bundle: true, format: 'esm', target: 'es2022', splitting: true, logLevel: 'warning' };
// Folding the kernel's layout constants here saves games half a kilobyte; their bundlers cannot.
const library: BuildOptions = { ...common, minifySyntax: true, outdir: 'dist', packages: 'external' };

/** The same on any system, whatever its line ends. */
function digestOfSources(folders: string[], files: string[] = []): string {
  const paths = [...globSync(folders, { ignore: ['**/generated/**'] }), ...files].sort();
  return digestOf(paths.map((path) => [path, readFileSync(path, 'utf8').replaceAll('\r', '')]));
}

const STAMP = 'dist/.stamp';
const stamp = digestOfSources(
  ['baker', 'shared', 'runtime', 'studio', 'scripts'],
  globSync('{package*,tsconfig*}.json'),
);
if (existsSync(STAMP) && readFileSync(STAMP, 'utf8') === stamp) process.exit();

rmSync('dist', { recursive: true, force: true });
await Promise.all([
  build({
    ...library,
    entryPoints: {
      babylon: 'runtime/babylon/index.ts',
      core: 'runtime/core/index.ts',
      crowd: 'runtime/babylon/crowd/index.ts',
      debug: 'runtime/babylon/debug.ts',
      havok: 'runtime/babylon/havok/index.ts',
      meshopt: 'runtime/babylon/meshopt.ts',
      three: 'runtime/three/index.ts',
      'three-debug': 'runtime/three/debug.ts',
    },
    chunkNames: 'runtime-[hash]',
  }),
  build({
    ...library,
    entryPoints: {
      baker: 'baker/index.ts',
      cli: 'studio/bin.ts',
      'bake-worker': 'baker/pipeline/worker.ts',
      'batch-worker': 'baker/cli/batch/worker.ts',
      'studio-worker': 'studio/server/worker.ts',
    },
    chunkNames: 'baker-[hash]',
    platform: 'node',
    define: { SUPPLE_SOURCE: JSON.stringify(digestOfSources(['baker', 'shared', 'runtime/core'])) },
  }),
  build({
    ...common,
    ...againstGlobalBabylon,
    entryPoints: ['runtime/babylon/global/index.ts'],
    outfile: 'dist/supple.global.js',
  }),
  ...['viewer', 'editor'].map((page) =>
    build({
      ...common,
      entryPoints: ['index.html', 'style.css', 'main.ts'].map((name) => `studio/${page}/${name}`),
      outdir: `dist/${page}`,
      splitting: false,
      minify: true,
      loader: { '.html': 'copy' },
      // The main entry of jsonc-parser hides its imports from a bundler.
      mainFields: ['browser', 'module', 'main'],
    }),
  ),
  build({
    ...common,
    entryPoints: ['studio/viewer/ktx2-worker.ts'],
    outdir: 'dist/viewer',
    format: 'iife',
    splitting: false,
  }),
]);
// Basis Universal's transcoder, which three.js keeps a current build of. Its README gives its source and licence.
for (const [from, to = from] of [
  ['basis_transcoder.js'],
  ['basis_transcoder.wasm'],
  ['README.md', 'basis_transcoder.md'],
])
  copyFileSync(`node_modules/three/examples/jsm/libs/basis/${from}`, `dist/viewer/${to}`);
chmodSync('dist/cli.js', 0o755);
writeFileSync('dist/recipe.schema.json', `${JSON.stringify(recipeJsonSchema(), null, 2)}\n`);
execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', '-p', 'tsconfig.build.json'], { stdio: 'inherit' });
writeFileSync(STAMP, stamp);
