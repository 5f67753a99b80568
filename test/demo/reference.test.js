import { describe, expect, test } from 'vitest';
import { missingExamples, readApi } from '../../demo/reference/read-api.ts';
import { renderApi } from '../../demo/reference/render.ts';
import { folderWith } from '../fixtures/files.js';
import { typeErrorsIn } from '../fixtures/type-errors.js';

/** What an example may take for granted, beside Supple's own exports. `point` serves the core and the engines alike. */
const GIVEN = {
  always: `
    declare const simulation: Simulation, body: Body, report: BakeReport, view: DebugView;
    declare const world: SuppleWorld, fox: SuppleCharacter, hero: SuppleCharacter, crate: SuppleCharacter;
    declare const point: Point & number[], direction: Point, pointer: typeof point;
    declare const bytes: Uint8Array, seconds: number;
    declare function writeFile(path: string, bytes: Uint8Array): Promise<void>;`,
  babylon: `
    import type { AssetContainer } from '@babylonjs/core/assetContainer.js';
    import type { Ray } from '@babylonjs/core/Culling/ray.js';
    import { ImportMeshAsync } from '@babylonjs/core/Loading/sceneLoader.js';
    import { Vector3 } from '@babylonjs/core/Maths/math.vector.js';
    import type { Mesh } from '@babylonjs/core/Meshes/mesh.js';
    import type { PhysicsCharacterController } from '@babylonjs/core/Physics/v2/characterController.js';
    import { HavokPlugin } from '@babylonjs/core/Physics/v2/Plugins/havokPlugin.js';
    import type { Scene } from '@babylonjs/core/scene.js';
    import HavokPhysics from '@babylonjs/havok';
    declare const scene: Scene, container: AssetContainer, ray: Ray, gravity: Vector3, ball: Mesh, helmet: Mesh;
    declare const controller: PhysicsCharacterController, herd: SuppleCrowd;`,
  three: `
    import { AnimationMixer, Vector3 } from 'three';
    import type { Camera, Mesh, Raycaster, Scene, Timer, WebGLRenderer } from 'three';
    import { type GLTF, GLTFLoader } from 'three/addons/loaders/GLTFLoader.js';
    import type { KTX2Loader } from 'three/addons/loaders/KTX2Loader.js';
    import * as SkeletonUtils from 'three/addons/utils/SkeletonUtils.js';
    declare const scene: Scene, camera: Camera, renderer: WebGLRenderer, raycaster: Raycaster, timer: Timer;
    declare const loader: GLTFLoader, ktx2Loader: KTX2Loader, gltf: GLTF, mixer: AnimationMixer;
    declare const ball: Mesh, helmet: Mesh, door: Mesh, grenade: Mesh;`,
};

describe('of a small package', () => {
  const path = folderWith({
    'package.json': {
      name: 'toys',
      exports: { '.': { types: './index.d.ts' }, './paint': { types: './paint.d.ts' }, './a.json': './a.json' },
    },
    'paint.d.ts': 'export {};',
    'index.d.ts': `
      export { Top as Spinner, type Size } from './top.js';
      /** @example spin(<Spinner>top); */
      export declare function spin(top: Spinner): void;
      export declare function stop(): void;
      /** @example const red: Colour = 'red'; */
      export type Colour = string;
      /** @example const lightest: Weights = [1]; */
      export type Weight = number;
      /** Under <b>ten</b>. */
      export declare const MOST = 9;`,
    'top.d.ts': `
      export interface Size { metres: number }
      declare class Toy {
        /** Puts it away. */
        tidy(): void;
        get age(): number;
      }
      export declare class Top extends Toy {
        private secret;
        protected wind(): void;
        get speed(): number;
        set speed(speed: number);
        tidy(): void;
      }
      export declare const HIDDEN = 1;`,
  });
  const entries = readApi(path());

  test('each export and empty entry without an example is named, and so is a type whose example does not use it', () => {
    const exports = ['MOST', 'Size', 'Spinner', 'Weight', 'stop'].map((name) => `toys: ${name}`);
    expect(missingExamples(entries).sort()).toEqual(['toys/paint', ...exports]);
  });

  test('a class lists what a caller can use, with what it inherits', () => {
    const { members } = entries[0].items.find(({ name }) => name === 'Spinner');
    expect(members.map(({ signature, text }) => [signature, text])).toEqual([
      ['speed: number', ''],
      ['tidy(): void', 'Puts it away.'],
      ['readonly age: number', ''],
    ]);
  });

  test('the page links names to their places, and keeps comments as text', () => {
    const html = renderApi(entries);
    expect(html).toMatch(/class="signature".*spin.*<a href="#toys.Spinner">Spinner<\/a>/);
    expect(html).toContain('<article id="toys.Spinner">');
    expect(html).toContain('Under &lt;b>ten&lt;/b>.');
    expect(html).not.toMatch(/HIDDEN|<Spinner>/);
  });
});

describe('of Supple', () => {
  const entries = readApi();

  test('every export has an example', () => {
    expect(entries.map(({ name }) => name)).toEqual(expect.arrayContaining(['supple', 'supple/core', 'supple/baker']));
    expect(missingExamples(entries)).toEqual([]);
  });

  test('every export says what it is', () => {
    expect(entries.flatMap(({ items }) => items.filter(({ text }) => !text).map(({ name }) => name))).toEqual([]);
  });

  test('the examples use the API as it is declared', () => {
    const samples = entries.flatMap((entry) => {
      const isThree = entry.name.includes('three');
      const engineFirst = entries.filter(({ name }) => name.includes('three') === isThree);
      const homes = [entry, ...engineFirst, ...entries].flatMap(({ name, items }) =>
        items.map((item) => [item.name, name]),
      );
      const imports = [...new Map(homes.reverse())].map(([name, from]) => `import { ${name} } from '${from}';`);
      const preamble = [...imports, GIVEN.always, isThree ? GIVEN.three : GIVEN.babylon].join(' ');
      return [entry, ...entry.items.flatMap((item) => [item, ...item.members])]
        .flatMap(({ examples }) => examples)
        .map((example) => `${preamble} {\n${example.replace(/^import .*/gm, '')}\n}`);
    });
    expect(samples.length).toBeGreaterThan(80);
    expect(typeErrorsIn([...new Set(samples)])).toEqual([]);
  });
});
