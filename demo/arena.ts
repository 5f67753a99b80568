// Serves `examples/arena` inside the demo, which needs no second install for it.
import { readFileSync } from 'node:fs';
import { build } from 'esbuild';

const FOLDER = 'examples/arena';

/**
 * Bundles a script against the built package. An alias is looked up from the working folder, so the script gets the
 * same Babylon.js as Supple even once the example has installed its own.
 */
export async function bundleArena(entry = `${FOLDER}/src/main.ts`): Promise<Uint8Array> {
  const packages = ['supple', '@babylonjs/core', '@babylonjs/havok'];
  const { outputFiles } = await build({
    entryPoints: [entry],
    alias: Object.fromEntries(packages.map((name) => [name, name])),
    bundle: true,
    format: 'esm',
    external: ['node:*'],
    minifyWhitespace: true,
    write: false,
    tsconfigRaw: {},
    logLevel: 'warning',
  });
  return outputFiles[0].contents;
}

/** The example's own page, with the bundle for its script and a link back to the demo. */
export function arenaPage(): string {
  return readFileSync(`${FOLDER}/index.html`, 'utf8')
    .replace('./src/main.ts', 'arena.js')
    .replace('./src/style.css', 'arena.css')
    .replace('</header>', '<a href="index.html">Back to the gallery</a></header>');
}

export function arenaStyle(): Uint8Array {
  return readFileSync(`${FOLDER}/src/style.css`);
}
