import { readAsset } from 'supple/core';
import { expect, test } from 'vitest';
import { bake } from '../../../fixtures/baked.js';
import { BONES, boxRig } from '../../../fixtures/figure.js';
import { folderWith } from '../../../fixtures/files.js';
import { io } from '../../../fixtures/player.js';
import { changesBetween, openGltf, toGlb } from '../../../fixtures/raw-gltf.js';

/** A pair of these looks like a pair of arms. */
const pigtail = (side, x) => [
  [`a.${side}`, 'head', [x, 1.7, -0.1], [x, 1.7, -0.35], 0.05],
  [`b.${side}`, `a.${side}`, [x, 1.7, -0.4], [x, 1.7, -0.65], 0.05],
];
const FIGURE = await io.writeBinary(boxRig([...BONES, ...pigtail('L', 0.1), ...pigtail('R', -0.1)]).document);
const PIGTAILS = ['a.L', 'b.L', 'a.R', 'b.R'];
const indexOf = (name) => openGltf(FIGURE).json.nodes.findIndex((node) => node.name === name);

/** The names of the bones that the bake turns. */
async function turnedWith(extensions) {
  const file = openGltf(FIGURE);
  Object.assign(file.json, { extensions, extensionsUsed: Object.keys(extensions) });
  const { bytes } = await bake({
    model: folderWith({ 'in.vrm': toGlb(file) })('in.vrm'),
    cage: { resolution: 14 },
    rank: 6,
  });
  expect(changesBetween(file, openGltf(bytes))).toEqual([]);
  const { nodes, bones, turns } = readAsset(bytes).dynamics.rig;
  return turns.joints.map(({ bone }) => file.json.nodes[nodes[bones[bone]]].name);
}

test("a VRM's spring bones are left to it, and its other bones turn as without them", async () => {
  const humanoid = { humanBones: { hips: { node: indexOf('hips') } } };
  const plain = await turnedWith({ VRMC_vrm: { specVersion: '1.0', humanoid } });
  expect(plain).toEqual(expect.arrayContaining(PIGTAILS));
  const others = plain.filter((name) => !PIGTAILS.includes(name));

  const boneGroups = [{ bones: ['a.L', 'a.R'].map(indexOf) }];
  expect(await turnedWith({ VRM: { secondaryAnimation: { boneGroups } } })).toEqual(others);
  const springs = [PIGTAILS.slice(0, 2), PIGTAILS.slice(2)].map((names) => ({
    joints: names.map((name) => ({ node: indexOf(name) })),
  }));
  expect(await turnedWith({ VRMC_vrm: { specVersion: '1.0', humanoid }, VRMC_springBone: { springs } })).toEqual(
    others,
  );
});
