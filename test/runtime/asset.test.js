import fc from 'fast-check';
import { AssetError, readAsset, Simulation } from 'supple/core';
import { expect, test } from 'vitest';
import { packGlb, unpackGlb } from '../../shared/format/glb.ts';
import { bakedColumn, bakedRiggedColumn } from '../fixtures/baked.js';
import { lone } from '../fixtures/motion.js';

async function edited(change) {
  const glb = unpackGlb((await bakedRiggedColumn()).bytes.slice());
  change(glb.json.extensions.SUPPLE_dynamics, glb);
  return packGlb(glb);
}

test.each([
  ['from a newer Supple', (dynamics) => Object.assign(dynamics, { version: 99 }), /format version 99.*Update Supple/],
  ['with a huge rank', (dynamics) => Object.assign(dynamics, { rank: 1e9 }), /damaged: "rank"/],
  ['with a huge clip', ({ clips }) => Object.assign(clips[0], { steps: 1e12 }), /damaged: "clips"/],
  ['with a changed bit', (_, { binary }) => binary.set([binary.at(-9) ^ 1], binary.length - 9), /damaged, or changed/],
  [
    'without its morph targets',
    (_, { json }) => json.meshes[0].primitives[0].targets.pop(),
    /no longer fit.*morph targets/,
  ],
])('an asset %s is refused', async (_, change, message) => {
  const bytes = await edited(change);
  expect(() => readAsset(bytes)).toThrow(message);
});

test('an asset that is cut off anywhere is refused', async () => {
  const { bytes } = await bakedRiggedColumn();
  fc.assert(
    fc.property(
      fc.nat(bytes.length - 1),
      (length) => void expect(() => readAsset(bytes.subarray(0, length))).toThrow(AssetError),
    ),
    { seed: 1 },
  );
});

function pathsIn(value, path = []) {
  const children = typeof value === 'object' ? Object.entries(value).slice(0, 14) : [];
  return [...(path.length > 0 ? [path] : []), ...children.flatMap(([key, child]) => pathsIn(child, [...path, key]))];
}

test('an asset with any field of its JSON replaced is refused, or plays', async () => {
  const { json } = unpackGlb((await bakedRiggedColumn()).bytes);
  const paths = ['extensions', 'animations', 'nodes', 'meshes'].flatMap((key) => pathsIn(json[key], [key]));
  const dynamics = pathsIn(json.extensions.SUPPLE_dynamics.clips, ['extensions', 'SUPPLE_dynamics', 'clips']);
  const simulation = await Simulation.create();
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom(...paths, ...dynamics),
      fc.constantFrom(null, -1, 0, 0.5, 1e15, 'text', [], {}, [null]),
      async (path, value) => {
        const bytes = await edited((_, glb) =>
          Object.assign(
            path.slice(0, -1).reduce((parent, key) => parent[key], glb.json),
            { [path.at(-1)]: value },
          ),
        );
        let asset;
        try {
          asset = readAsset(bytes);
        } catch (error) {
          return error instanceof AssetError;
        }
        const body = simulation.add(asset);
        for (const clip of asset.clips) body.play(clip, { fade: 0.1 });
        body.applyImpulse([1, 0, 0], [0, 1, 0]);
        simulation.advance(0.1);
        const finite = body.weights.every(Number.isFinite);
        body.dispose();
        return finite;
      },
    ),
    { seed: 2, numRuns: 1500 },
  );
});

test.each([
  ['impulse', (body) => body.applyImpulse([Number.NaN, 0, 0], [0, 1, 0])],
  ['point', (body) => body.applyForce([1, 0, 0], [0, 1])],
  ['"Dance"', (body) => body.play('Dance')],
  ['fade', (body) => body.play('nod', { fade: -1 })],
  ['time', (body) => body.seek(Infinity)],
  ['seconds', (_, simulation) => simulation.advance(Number.NaN)],
  ['radius', (_, simulation) => simulation.addCollider({ type: 'sphere' })],
  ['speed', (_, simulation) => simulation.blast([0, 0, 0], { radius: 3 })],
  ['budget', (_, simulation) => simulation.setEconomy({ cutoffDistance: 1e-9, budget: -1 })],
])('a bad %s is named in an error, and changes nothing', async (name, misuse) => {
  const { asset } = await bakedColumn();
  const [spared, misused] = [await lone(asset, 'sway'), await lone(asset, 'sway')];
  expect(() => misuse(misused.body, misused.simulation)).toThrow(name);
  for (const { body, run } of [spared, misused]) {
    body.applyImpulse([0.2, 0, 0], [0, 1, 0]);
    run(0.2);
  }
  expect(misused.body.weights).toEqual(spared.body.weights);
});

test('disposing frees all memory, and a disposed body says so', async () => {
  const { simulation, body, run } = await lone((await bakedColumn()).asset, 'sway');
  const other = simulation.add((await bakedRiggedColumn()).asset);
  body.grab([0, 1, 0]);
  run(0.1);
  expect(simulation.bytes).toBeGreaterThan(0);
  for (const each of [body, other, body]) each.dispose();
  simulation.advance(0.1);
  expect(simulation.bytes).toBe(0);
  expect(() => body.applyImpulse([1, 0, 0], [0, 1, 0])).toThrow(/disposed/);
});
