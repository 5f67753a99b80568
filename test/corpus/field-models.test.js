// The ways in which real files differ from a clean one, made from Fox.
import { readFileSync } from 'node:fs';
import { NodeIO } from '@gltf-transform/core';
import { ALL_EXTENSIONS } from '@gltf-transform/extensions';
import { draco, meshopt, prune, quantize, reorder, weld } from '@gltf-transform/functions';
import draco3d from 'draco3dgltf';
import { MeshoptEncoder } from 'meshoptimizer';
import { bake } from 'supple/baker';
import { readAsset } from 'supple/core';
import { beforeAll, expect, test } from 'vitest';
import { SHARED } from '../fixtures/baked.js';
import { corpus, describeCorpus, folderWith } from '../fixtures/files.js';
import { accessor } from '../fixtures/models.js';
import { peak, times } from '../fixtures/motion.js';
import { draw, furthest, io, validationErrors } from '../fixtures/player.js';

const OPTIONS = { cage: { resolution: 24 }, rank: 12, clips: { Run: {} } };
const MOMENTS = times(1.1, 6);

let writer, clean;

const primitiveOf = (document) => document.getRoot().listMeshes()[0].listPrimitives()[0];
const readFox = () => io.readBinary(readFileSync(corpus('Fox.glb')));

/** Many of the changes leave the surface as it was, and so share a cage. */
async function bakeBytes(source, options = SHARED) {
  const { bytes } = await bake({ model: folderWith({ 'fox.glb': source })('fox.glb'), ...OPTIONS }, options);
  const document = await io.readBinary(bytes);
  return {
    bytes,
    document,
    size: readAsset(bytes).size,
    rest: draw(document),
    frames: MOMENTS.map((time) => draw(document, 'Run', time)),
  };
}

async function bakeChanged(change, options) {
  const document = await readFox();
  await change(document);
  return bakeBytes(await writer.writeBinary(document), options);
}

function nearestIn(points, [x, y, z]) {
  let [nearest, least] = [0, Infinity];
  for (let i = 0; i < points.length; i++) {
    const squared = (points[i][0] - x) ** 2 + (points[i][1] - y) ** 2 + (points[i][2] - z) ** 2;
    if (squared < least) [nearest, least] = [i, squared];
  }
  return nearest;
}

/** The largest distance from the clean bake's motion. Vertices are matched by their place at rest. */
function distanceFromClean({ rest, frames }, undo = (point) => point) {
  const twins = rest.map((point) => nearestIn(clean.rest, undo(point)));
  return (
    peak(
      frames.map((points, n) =>
        furthest(
          points.map(undo),
          twins.map((twin) => clean.frames[n][twin]),
        ),
      ),
    ) / clean.size
  );
}

function underRoot(translation, scale) {
  return (document) => {
    const [scene] = document.getRoot().listScenes();
    const root = document.createNode('placed').setTranslation(translation).setScale(scale);
    for (const child of scene.listChildren()) root.addChild(child);
    scene.addChild(root);
  };
}

function keepTriangles(document, choose) {
  const all = Array.from({ length: primitiveOf(document).getAttribute('POSITION').getCount() / 3 }, (_, t) => [
    3 * t,
    3 * t + 1,
    3 * t + 2,
  ]);
  return accessor(document, 'SCALAR', choose(all), Uint16Array);
}

describeCorpus('Fox', () => {
  beforeAll(async () => {
    await MeshoptEncoder.ready;
    const encoders = { 'draco3d.encoder': await draco3d.createEncoderModule(), 'meshopt.encoder': MeshoptEncoder };
    writer = new NodeIO().registerExtensions(ALL_EXTENSIONS).registerDependencies(encoders);
    clean = await bakeChanged(() => {});
  });

  test('has enough secondary motion for these comparisons to mean something', async () => {
    const source = await readFox();
    expect(
      distanceFromClean({ rest: draw(source), frames: MOMENTS.map((time) => draw(source, 'Run', time)) }),
    ).toBeGreaterThan(0.02);
  });

  test.each([
    ['a root scaled by 0.01', [0, 0, 0], [0.01, 0.01, 0.01]],
    ['centimetres and a far-off origin', [3e5, -2e5, 1e5], [100, 100, 100]],
    ['a mirrored node', [0, 0, 0], [-1, 1, 1]],
  ])('moves the same with %s', async (_, translation, scale) => {
    const undo = (point) => point.map((value, axis) => (value - translation[axis]) / scale[axis]);
    expect(distanceFromClean(await bakeChanged(underRoot(translation, scale)), undo)).toBeLessThan(0.01);
  });

  test.each([
    ['quantized attributes', (document) => document.transform(quantize())],
    ['Draco compression', (document) => document.transform(weld(), draco())],
    ['meshopt compression', (document) => document.transform(meshopt({ encoder: MeshoptEncoder }))],
    [
      'sparse accessors',
      (document) =>
        document
          .getRoot()
          .listAccessors()
          .map((one) => one.setSparse(true)),
    ],
    [
      'a morph target with no buffer view',
      (document) => {
        const zeros = accessor(
          document,
          'VEC3',
          new Array(primitiveOf(document).getAttribute('POSITION').getArray().length).fill(0),
        );
        primitiveOf(document).addTarget(
          document.createPrimitiveTarget().setAttribute('POSITION', zeros.setSparse(true)),
        );
      },
    ],
    [
      'its heaviest weights in a second set',
      (document) => {
        const primitive = primitiveOf(document);
        for (const name of ['JOINTS', 'WEIGHTS']) {
          const all = primitive.getAttribute(`${name}_0`);
          const part = (first) =>
            all.clone().setArray(all.getArray().map((value, i) => ((i % 4 === 0) === first ? value : 0)));
          primitive.setAttribute(`${name}_0`, part(false)).setAttribute(`${name}_1`, part(true));
        }
      },
    ],
    [
      'several meshes and materials',
      (document) => {
        const holder = document
          .getRoot()
          .listNodes()
          .find((node) => node.getMesh());
        const other = primitiveOf(document).clone().setMaterial(document.createMaterial('other'));
        other.setIndices(keepTriangles(document, (all) => all.filter((_, t) => t % 2 === 1)));
        primitiveOf(document).setIndices(keepTriangles(document, (all) => all.filter((_, t) => t % 2 === 0)));
        document
          .getRoot()
          .listScenes()[0]
          .addChild(
            document.createNode('other').setSkin(holder.getSkin()).setMesh(document.createMesh().addPrimitive(other)),
          );
        return document.transform(reorder({ encoder: MeshoptEncoder }));
      },
    ],
    [
      'doubled and zero-area faces',
      (document) =>
        primitiveOf(document).setIndices(
          keepTriangles(document, (all) => [...all, ...all.slice(0, 90), [0, 0, 0], [4, 4, 5]]),
        ),
    ],
  ])('moves the same with %s, and the result is valid', async (_, change) => {
    const baked = await bakeChanged(change);
    expect(distanceFromClean(baked)).toBeLessThan(0.01);
    expect(await validationErrors(baked.bytes)).toEqual([]);
  });

  test('with holes bakes, and every vertex moves with the body', async () => {
    const holed = await bakeChanged((document) => {
      primitiveOf(document).setIndices(keepTriangles(document, (all) => all.filter((_, t) => t % 7 !== 0)));
    });
    expect(distanceFromClean(holed)).toBeLessThan(0.02);
  });

  test('opens no crack between vertices that share a place', () => {
    const keys = clean.rest.map((point) => point.map((value) => value.toFixed(3)).join());
    expect(new Set(keys).size).toBeLessThan(keys.length / 3);
    for (const points of clean.frames)
      expect(
        furthest(
          points,
          keys.map((key) => points[keys.indexOf(key)]),
        ),
      ).toBeLessThan(1e-5 * clean.size);
  });

  test('gives the same bytes again, and the same asset when its baked file is baked again', async () => {
    expect(Buffer.compare((await bakeChanged(() => {}, {})).bytes, clean.bytes)).toBe(0);
    const again = await bakeBytes(clean.bytes);
    expect(distanceFromClean(again)).toBeLessThan(1e-5);
    expect(again.bytes.length).toBeLessThan(1.01 * clean.bytes.length);
  });

  test('says that its dynamics were stripped after an optimizer has been through it', async () => {
    const optimized = await io.writeBinary(await (await io.readBinary(clean.bytes)).transform(prune()));
    expect(() => readAsset(optimized)).toThrow(/stripped.*Run optimizers first/);
  });
});
