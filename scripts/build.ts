// Builds the package into dist/: the three entries, the command line, the viewer, types and the recipe's JSON Schema.
import './build-kernels.js';
import { execFileSync } from 'node:child_process';
import { chmodSync, rmSync, writeFileSync } from 'node:fs';
import { type BuildOptions, build } from 'esbuild';
import { recipeJsonSchema } from '../baker/recipe/schema.js';

const common: BuildOptions = { bundle: true, format: 'esm', target: 'es2022', splitting: true, logLevel: 'warning' };
// Folding the kernel's layout constants here saves games half a kilobyte; their bundlers cannot.
const library: BuildOptions = { ...common, minifySyntax: true, outdir: 'dist', packages: 'external' };

rmSync('dist', { recursive: true, force: true });
await Promise.all([
  build({
    ...library,
    entryPoints: {
      babylon: 'runtime/babylon/index.ts',
      core: 'runtime/core/index.ts',
      crowd: 'runtime/babylon/crowd/index.ts',
      havok: 'runtime/babylon/havok.ts',
    },
    chunkNames: 'runtime-[hash]',
  }),
  build({
    ...library,
    entryPoints: { baker: 'baker/index.ts', cli: 'baker/cli/main.ts' },
    chunkNames: 'baker-[hash]',
    platform: 'node',
  }),
  build({
    ...common,
    entryPoints: ['studio/viewer/index.html', 'studio/viewer/style.css', 'studio/viewer/main.ts'],
    outdir: 'dist/viewer',
    splitting: false,
    minify: true,
    loader: { '.html': 'copy' },
  }),
]);
chmodSync('dist/cli.js', 0o755);
writeFileSync('dist/recipe.schema.json', `${JSON.stringify(recipeJsonSchema(), null, 2)}\n`);
execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', '-p', 'tsconfig.build.json'], { stdio: 'inherit' });
