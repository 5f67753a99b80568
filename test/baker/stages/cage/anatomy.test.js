// What the baker makes of rigs that are built in other ways than the figure.
import { quat, vec3 } from 'gl-matrix';
import { readAsset } from 'supple/core';
import { describe, expect, test } from 'vitest';
import { bake } from '../../../fixtures/baked.js';
import { BONES, boxRig, figure, figureRecipe, PLACES } from '../../../fixtures/figure.js';
import { twins } from '../../../fixtures/hit-sweep.js';
import { accessor, animate, columnMesh } from '../../../fixtures/models.js';
import { FRAME, peak } from '../../../fixtures/motion.js';
import { drawPose, io, originOf } from '../../../fixtures/player.js';

/** Bakes a rig, and gives its limbs as the names of their joints' bones. */
async function bakeRig(source, changes = {}) {
  const { bytes, report } = await bake(await figureRecipe({ rank: 8, cage: { resolution: 16 }, ...changes }, source));
  const { json } = await io.binaryToJSON(bytes);
  const { nodes, bones, turns } = json.extensions.SUPPLE_dynamics.rig;
  const nameOf = (joint) => json.nodes[nodes[bones[turns.joints[joint].bone]]].name;
  return {
    bytes,
    report,
    joints: new Map(turns.joints.map((joint, i) => [nameOf(i), joint])),
    arms: turns.arms.map(({ shoulder, elbow }) => [shoulder, elbow].map(nameOf).join(' ')).sort(),
    legs: turns.legs.map(({ hip, knee, foot }) => [hip, knee, foot].map(nameOf).join(' ')).sort(),
  };
}

/** After a hit: the poses of the twin and of the body in each frame, and the furthest that the vertex at a place goes. */
async function hit({ bytes }, point, direction) {
  const asset = readAsset(bytes);
  const { simulation, body, poses } = await twins(asset, await io.readBinary(bytes));
  body.hit(point, direction);
  const frames = Array.from({ length: 20 }, () => {
    simulation.advance(FRAME);
    return poses();
  });
  const rest = drawPose(frames[0][0]);
  const giveAt = (place) => {
    const distances = rest.map((vertex) => vec3.distance(vertex, place));
    const nearest = distances.indexOf(Math.min(...distances));
    return peak(frames.map(([, pose]) => vec3.distance(drawPose(pose)[nearest], rest[nearest]))) / asset.size;
  };
  return { frames, giveAt };
}

const bothSides = (text) => ['L', 'R'].map((side) => text.replaceAll('#', side));
const isSegment = (name) => /^(arm|forearm|thigh|shin)\./.test(name);

describe('twist bones', () => {
  test.each([
    ['named so', (name) => name, (name) => `${name} twist`, ''],
    ["Rigify's", (name) => `DEF-${name.replace(/^arm/, 'upper_arm')}`, (name) => `${name}.001`, 'DEF-'],
  ])('in the chain, %s, are not taken for elbows', async (_, rename, twistOf, prefix) => {
    const bones = BONES.flatMap(([name, parent, from, to, half]) => {
      const above = parent && (isSegment(parent) ? twistOf(rename(parent)) : rename(parent));
      if (!isSegment(name)) return [[rename(name), above, from, to, half]];
      const middle = vec3.lerp([], from, to, 0.5);
      return [
        [rename(name), above, from, middle, half],
        [twistOf(rename(name)), rename(name), middle, to, half],
      ];
    });
    const { arms } = await bakeRig(boxRig(bones).document);
    expect(arms).toEqual(bothSides(`${rename('arm.#')} ${prefix}forearm.#`));
  });

  test('that carry all of a limb turn its own nodes', async () => {
    const bones = BONES.flatMap(([name, parent, from, to, half]) => {
      if (!isSegment(name)) return [[name, parent, from, to, half]];
      return [
        [name, parent, from, to, 0],
        [`${name} twist`, name, vec3.lerp([], from, to, name.startsWith('thigh') ? 0.3 : 0), to, half],
      ];
    });
    const baked = await bakeRig(boxRig(bones).document);
    expect(baked.legs).toEqual(bothSides('thigh.# twist shin.# twist foot.#'));
    expect(baked.arms).toEqual(bothSides('arm.# twist forearm.# twist'));

    const { frames } = await hit(baked, PLACES.head, [0, -1, 0]);
    const originIn = (pose, name) =>
      originOf(
        pose,
        [...pose.keys()].find((node) => node.getName() === name),
      );
    const kneeAhead = frames.map(([still, moved]) => originIn(moved, 'shin.L')[2] - originIn(still, 'shin.L')[2]);
    expect(peak(kneeAhead)).toBeGreaterThan(0.03);
    for (const [still, moved] of frames) {
      const lengthIn = (pose) => vec3.distance(originIn(pose, 'thigh.L'), originIn(pose, 'shin.L'));
      expect(lengthIn(moved)).toBeCloseTo(lengthIn(still), 4);
    }
  });
});

const BIRD = [
  ['body', undefined, [0, 0.45, -0.1], [0, 0.45, 0.1], 0.12],
  ['bone', 'body', [0, 0.48, 0.22], [0, 0.48, 0.62], 0.05],
  ...[1, -1].flatMap((x, side) => [
    [`wing.${'LR'[side]}`, 'body', [0.13 * x, 0.48, 0], [0.55 * x, 0.48, 0], 0.05],
    [`leg.${'LR'[side]}`, 'body', [0.08 * x, 0.3, 0], [0.08 * x, 0.03, 0], 0.03],
  ]),
];

test('a neck as heavy as a wing is no arm', async () => {
  expect((await bakeRig(boxRig(BIRD).document)).arms).toEqual(bothSides('wing.# wing.#'));
});

test('hands, feet and collarbones have no spring', async () => {
  const bones = [
    ...BONES.slice(0, 4),
    ...[1, -1].flatMap((x, side) => [
      [`collarbone.${'LR'[side]}`, 'chest', [0.08 * x, 1.42, 0], [0.2 * x, 1.42, 0], 0.04],
    ]),
    ...BONES.slice(4).map((bone) => (bone[0].startsWith('arm') ? bone.with(1, `collarbone.${bone[0].at(-1)}`) : bone)),
    ...[1, -1].map((x, side) => [
      `hand.${'LR'[side]}`,
      `forearm.${'LR'[side]}`,
      [0.3 * x, 0.8, 0.08],
      [0.3 * x, 0.64, 0.1],
      0.05,
    ]),
  ];
  const { bytes, joints } = await bakeRig(boxRig(bones).document);
  const { rank, rig } = readAsset(bytes).dynamics;
  const unsprung = [...joints.keys()].filter(
    (_, i) => !rig.turns.basis.subarray(6 * rank * i, 6 * rank * (i + 1)).some(Boolean),
  );
  expect(unsprung.sort()).toEqual(['collarbone.#', 'foot.#', 'hand.#'].flatMap(bothSides));
});

test('an elbow takes its axis from how the clips bend it, and else from its bend at rest', async () => {
  const { document, nodes } = boxRig(BONES);
  const outward = quat.fromEuler([], 0, 0, 70);
  animate(document, document.createAnimation('wave'), nodes.get('forearm.L'), 'rotation', [0, 1], [outward, outward]);
  const { joints } = await bakeRig(document);
  const [left, right] = bothSides('forearm.#').map((name) => joints.get(name).hinge.axis);
  // The rest pose's own bend, of 16° about x, tilts the first by as much.
  expect(Math.abs(left[2])).toBeGreaterThan(0.9);
  expect(Math.abs(right[0])).toBeGreaterThan(0.9);
});

test('a bone of the face is no joint, and what bends on it does so by morph targets', async () => {
  const withBone = (name) =>
    bakeRig(boxRig([...BONES, [name, 'head', [-1, 1.6, 0.12], [1, 1.6, 0.12], 0.03]]).document, { rank: 12 });
  const [jaw, horns] = [await withBone('jaw'), await withBone('horns')];
  expect([jaw.joints.has('jaw'), horns.joints.has('horns')]).toEqual([false, true]);
  expect(readAsset(jaw.bytes).targets).toBeGreaterThan(0);
});

describe('the stance', () => {
  test('includes a foot that no clip sets down, if its twin is one', async () => {
    const document = figure();
    document.getRoot().listAnimations()[0].dispose();
    expect((await bakeRig(document)).report.feet.toSorted()).toEqual(bothSides('foot.#'));
  });

  test('of a bird that only flies is free, though it has legs', async () => {
    const { document, nodes } = boxRig(BIRD);
    const beats = [0, 0.2, 0].map((sine) => [0, 0, sine, Math.sqrt(1 - sine * sine)]);
    animate(document, document.createAnimation('Fly'), nodes.get('wing.L'), 'rotation', [0, 0.2, 0.4], beats);
    expect((await bakeRig(document)).report.stance).toMatch(/^stands on nothing/);
  });

  test('of a snake is not on the tip of its tail', async () => {
    const bones = [0, 1, 2, 3].map((i) => [`${i}`, `${i - 1}`, [0, 0.05, 0.4 * i], [0, 0.05, 0.4 * (i + 1)], 0.05]);
    const tip = [0, 0.1, 1.65];
    const { giveAt } = await hit(await bakeRig(boxRig(bones).document), tip, [1, 0, 0]);
    expect(giveAt(tip)).toBeGreaterThan(0.05);
  });

  test('leaves out a nameless tail that reaches the ground', async () => {
    const tail = ['bone', 'hips', [0, 0.98, -0.3], [0, 0.035, -0.3], 0.035];
    const { report } = await bakeRig(boxRig(BONES.map((bone) => (bone[0] === 'tail' ? tail : bone))).document);
    expect(report.feet.toSorted()).toEqual(bothSides('foot.#'));
  });

  test('is on the points of legs that end in stilts', async () => {
    const legs = [0, 1, 2, 3].flatMap((n) => {
      const [x, z] = [n & 1 ? 1 : -1, n & 2 ? 0.2 : -0.2];
      return [
        [`coxa ${n}`, 'body', [0.15 * x, 0.5, z], [0.4 * x, 0.5, z], 0.03],
        [`femur ${n}`, `coxa ${n}`, [0.4 * x, 0.5, z], [0.6 * x, 0.5, z], 0.03],
        [`tibia ${n}`, `femur ${n}`, [0.6 * x, 0.5, z], [0.6 * x, 0.03, z], 0.03],
      ];
    });
    const baked = await bakeRig(boxRig([['body', undefined, [0, 0.5, -0.2], [0, 0.5, 0.2], 0.13], ...legs]).document);
    const { giveAt } = await hit(baked, [0.6, 0.53, 0.2], [0, 0, 1]);
    expect(giveAt([0.6, 0.53, 0.2])).toBeGreaterThan(0.02);
    expect(giveAt([0.6, 0, 0.2])).toBeLessThan(0.005);
  });

  test('by pins on the hips lets the legs dangle', async () => {
    const foot = [0.1, 0, 0.2];
    const { giveAt } = await hit(
      await bakeRig(boxRig(BONES).document, { pins: [{ bones: ['hips'] }] }),
      foot,
      [1, 0, 0],
    );
    expect(giveAt(foot)).toBeGreaterThan(0.04);
  });

  test('is not that of a pedestal, which stays still', async () => {
    const { document } = boxRig(BONES);
    const { points, triangles } = columnMesh();
    const corners = points.map(([x, y, z]) => [3 * x, 0.4 * (y - 1), 5 * z]);
    const primitive = document
      .createPrimitive()
      .setAttribute('POSITION', accessor(document, 'VEC3', corners))
      .setIndices(accessor(document, 'SCALAR', triangles, Uint16Array));
    const pedestal = document.createNode().setMesh(document.createMesh().addPrimitive(primitive));
    document.getRoot().getDefaultScene().addChild(pedestal);

    const baked = await bakeRig(document);
    expect(baked.legs).toEqual(bothSides('thigh.# shin.# foot.#'));
    const { giveAt } = await hit(baked, PLACES.chest, [0, 0, -1]);
    expect(giveAt(PLACES.chest)).toBeGreaterThan(0.04);
    expect(giveAt([0.5, 0, 0.5])).toBe(0);
  });
});

test('a stiffness that the joints do not take is pointed out', async () => {
  const { report } = await bakeRig(boxRig(BIRD).document, {
    material: { preset: 'character', young: 1e5, density: 1000 },
  });
  expect(report.warnings.join()).toMatch(/"material.young" does not stiffen the joints/);
});
