import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parseRecipe } from '../../baker/model/recipe/parse-recipe.ts';
import { bundleOf } from '../../bench/size.ts';
import manifest from '../../package.json' with { type: 'json' };
import { typeErrorsIn } from '../fixtures/type-errors.js';

const PAGES = [
  'README.md',
  ...readdirSync('docs', { recursive: true })
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
/** What the shorter samples take for granted. */
const GIVEN = `
  declare const scene: import('@babylonjs/core/scene.js').Scene;
  declare const shadows: import('@babylonjs/core/Lights/Shadows/shadowGenerator.js').ShadowGenerator;
  declare const ball: import('@babylonjs/core/Meshes/mesh.js').Mesh;
  declare const position: import('supple').Point, direction: import('supple').Point, point: import('supple').Point;
  declare const world: import('supple').SuppleWorld;
  declare const SuppleWorld: typeof import('supple').SuppleWorld;
  declare const controller: import('@babylonjs/core/Physics/v2/characterController.js').PhysicsCharacterController;
  declare const fox: import('supple').SuppleCharacter, hero: typeof fox, crate: typeof fox;`;

test("the docs' code samples compile against the built types", () => {
  const samples = PAGES.flatMap((page) =>
    [...readFileSync(page, 'utf8').matchAll(/```ts\n(.*?)```/gs)].map(([, code]) => code),
  );
  expect(samples.length).toBeGreaterThan(5);
  expect(typeErrorsIn(samples, GIVEN)).toEqual([]);
});

test('the declarations are sound for a game that checks its libraries too', () => {
  const entries = Object.keys(manifest.exports).filter((entry) => manifest.exports[entry].types);
  const imports = entries.map((entry) => `import 'supple${entry.slice(1)}';`).join('\n');
  // Babylon.js and three.js both declare WebXR, and clash.
  const errors = typeErrorsIn([imports], '', { skipLibCheck: false, types: ['node'] });
  expect(errors.filter((line) => line.includes('dist/types/'))).toEqual([]);
});

test("the docs' recipes are valid", () => {
  const recipes = PAGES.flatMap((page) =>
    [...readFileSync(page, 'utf8').matchAll(/```jsonc\n(.*?)```/gs)].map(([, text]) => [page, text]),
  );
  expect(recipes.length).toBeGreaterThan(10);
  for (const [page, text] of recipes) {
    const whole = text.startsWith('{') ? text : `{ "model": "any.glb", ${text} }`;
    expect(() => parseRecipe(whole, page)).not.toThrow();
  }
});

test('the three.js entry needs no Babylon.js', async () => {
  expect((await bundleOf('three')).text).not.toContain('@babylonjs');
});

test('the runtime needs no package but Babylon.js, and no file beside it', async () => {
  const { text } = await bundleOf('babylon', 'crowd', 'havok');
  const packages = [...text.matchAll(/(?:from|import)"([@\w][^"]*)"/g)].map(([, name]) =>
    name.split('/').slice(0, 2).join('/'),
  );
  expect(new Set(packages)).toEqual(new Set(['@babylonjs/core', '@babylonjs/loaders']));
  expect(text).not.toMatch(/tetrahedr|gltf-transform|\.wasm/i);
});
