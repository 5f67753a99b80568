import { readFileSync } from 'node:fs';
import type { BuildOptions } from 'esbuild';

/** The loaders' script puts what belongs to glTF 2.0 in a namespace of its own. */
const namespaceOf = (path: string) => (path.includes('/loaders/glTF/2.0/') ? 'BABYLON.GLTF2' : 'BABYLON');

/** A module with the names that a file imports from a path. One that passed on all of `BABYLON` would copy thousands. */
function standIn(importer: string, path: string): string {
  const imports = [...readFileSync(importer, 'utf8').matchAll(/^import \{([^}]*)\} from '(.*)'/gm)];
  const names = imports.flatMap(([, list, from]) => (from === path ? list.split(',').map((name) => name.trim()) : []));
  return `export const { ${names.filter((name) => /^\w+$/.test(name))} } = ${namespaceOf(path)};`;
}

/** The opening comment of the decoder that the script holds, which names its licence and its owner. */
const NOTICE = /^(\/\/.*\r?\n)+/.exec(readFileSync('node_modules/meshoptimizer/meshopt_decoder.mjs', 'utf8'))?.[0];

const CHECK = `if (!globalThis.BABYLON?.GLTF2?.registerGLTFExtension)
  throw new Error('Supple needs Babylon.js 8 or 9 and its loaders. Put the scripts of babylonjs and babylonjs-loaders before this one.');`;

/** Builds a classic script, in which each import of Babylon.js reads the global `BABYLON`. */
export const againstGlobalBabylon: BuildOptions = {
  format: 'iife',
  splitting: false,
  minify: true,
  // A name that is declared with `var` would be lost where a page evaluates the script inside a function.
  globalName: 'globalThis.SUPPLE',
  banner: { js: `${NOTICE}\n${CHECK}` },
  plugins: [
    {
      name: 'global BABYLON',
      setup(build) {
        build.onResolve({ filter: /^@babylonjs\// }, ({ path, importer }) => ({
          path: standIn(importer, path),
          namespace: 'global',
        }));
        build.onLoad({ filter: /./, namespace: 'global' }, ({ path }) => ({ contents: path }));
      },
    },
  ],
};
