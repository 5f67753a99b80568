// Fails if an import points away from shared/, or brings a package into a layer that must stay without it.
import { readdirSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';

const ANY = /./;
const NOT_BABYLON = /^(?!@babylonjs\/)/;
const CORE = ['shared', 'runtime/core'];
const RUNTIME = [...CORE, 'runtime/babylon'];

/** For each layer: the folders and the packages that it may import. */
const LAYERS: Record<string, { folders: string[]; packages?: RegExp }> = {
  shared: { folders: ['shared'] },
  'runtime/core': { folders: CORE },
  'runtime/babylon': { folders: RUNTIME, packages: /^@babylonjs\/(core|loaders)\/.+\.js$|^meshoptimizer\/decoder$/ },
  baker: { folders: [...CORE, 'baker', 'package.json'], packages: NOT_BABYLON },
  studio: { folders: [...RUNTIME, 'baker', 'studio'], packages: ANY },
  demo: { folders: [...RUNTIME, 'baker', 'studio', 'demo'], packages: ANY },
};
const IMPORT = /(?:\bfrom|\bimport)\s*\(?\s*['"]([^'"\s]+)['"]/g;

const root = process.argv[2] ?? '.';
let [checked, faults] = [0, 0];
for (const [layer, { folders, packages }] of Object.entries(LAYERS)) {
  for (const name of readdirSync(join(root, layer), { recursive: true, encoding: 'utf8' }).filter((file) =>
    file.endsWith('.ts'),
  )) {
    const file = posix.join(layer, name.replaceAll('\\', '/'));
    for (const [, specifier] of readFileSync(join(root, file), 'utf8').matchAll(IMPORT)) {
      const target = `${posix.join(posix.dirname(file), specifier)}/`;
      checked++;
      if (
        specifier.startsWith('.')
          ? folders.some((folder) => target.startsWith(`${folder}/`))
          : packages?.test(specifier)
      )
        continue;
      console.error(`${file}: ${layer} may not import ${specifier}`);
      faults++;
    }
  }
}
console.log(`${checked} imports checked, ${faults} point the wrong way`);
process.exitCode = faults > 0 ? 1 : 0;
