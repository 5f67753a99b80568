import { vec3 } from 'gl-matrix';
import { readAsset } from 'supple/core';
import { beforeAll, describe, expect, test } from 'vitest';
import { gaussNewton } from '../../../../baker/physics/spacetime/gauss-newton.ts';
import { createProblem, meetKeys } from '../../../../baker/physics/spacetime/plan-clip.ts';
import { inWindows } from '../../../../baker/physics/spacetime/windows.ts';
import { bake } from '../../../fixtures/baked.js';
import { folderWith } from '../../../fixtures/files.js';
import { box, boxesObj, COARSE, columnRecipe } from '../../../fixtures/models.js';
import { FRAME, lone, peak } from '../../../fixtures/motion.js';
import { draw, drawPose, furthest, io, meanOf, poseOf, validationErrors, withBody } from '../../../fixtures/player.js';
import { reduce } from '../../../fixtures/reduced.js';

const STRIDE = 0.12;
const STEP_FRAMES = 30;
const sole = (side) => box([0.05 * side, -1, -1], [side, 0.01, 1]);
const step = (side, landing = `ahead ${side}`) => ({
  duration: STEP_FRAMES * FRAME,
  pins: [sole(-side)],
  keys: [
    { time: 0.25, pose: `up ${side}` },
    { time: 0.5, pose: landing },
  ],
});

/** It leans one way, and swings through rest as its weight passes to the other foot. */
const rock = (side) => ({
  duration: 0.2,
  pins: [sole(side)],
  keys: [{ time: 0.1, pose: `lean ${side}` }, { time: 0.2 }],
});

/** Two legs under a slab. */
function biped(clips) {
  const model = boxesObj(
    [-0.3, 0, -0.08, -0.14, 0.6, 0.08],
    [0.14, 0, -0.08, 0.3, 0.6, 0.08],
    [-0.3, 0.5, -0.1, 0.3, 0.8, 0.1],
  );
  const poses = Object.fromEntries(
    [1, -1].flatMap((side) => [
      [`up ${side}`, { moves: [{ at: sole(side), by: [0, 0.05, 0] }] }],
      [
        `lean ${side}`,
        {
          moves: [
            { at: box([-1, 0.7, -1], [1, 1, 1]), by: [0, 0, 0.04 * side] },
            { at: sole(-side), by: [0, 0, 0] },
          ],
        },
      ],
      [`ahead ${side}`, { moves: [{ at: sole(side), by: [0, 0, STRIDE] }] }],
    ]),
  );
  return { model: folderWith({ 'biped.obj': model })('biped.obj'), ...COARSE, rank: 12, poses, clips };
}

describe('a walk', () => {
  let bytes, document, size, rest;
  const soleOf = (points, side) => points.filter((_, i) => rest[i][1] < 0.01 && rest[i][0] * side > 0);
  const framesOf = (clip, count) => Array.from({ length: count + 1 }, (_, n) => draw(document, clip, n * FRAME));

  beforeAll(async () => {
    const clips = {
      walk: { windows: [step(1), step(-1), step(1, 'rest')] },
      march: { loop: true, windows: [step(1), step(-1)] },
      rock: { loop: true, effort: 'total', windows: [rock(1), rock(-1)] },
    };
    ({ bytes } = await bake(biped(clips)));
    document = await io.readBinary(bytes);
    [size, rest] = [readAsset(bytes).size, draw(document)];
  });

  test('moves a planted foot by under 0.06% of size, and ends two strides on', async () => {
    expect(await validationErrors(bytes)).toEqual([]);
    const frames = framesOf('walk', 3 * STEP_FRAMES);
    for (const [window, side] of [-1, 1, -1].entries()) {
      const soles = frames
        .slice(window * STEP_FRAMES, (window + 1) * STEP_FRAMES + 1)
        .map((frame) => soleOf(frame, side));
      // Each of the two frames is stored within 0.03%.
      expect(peak(soles.map((points) => furthest(points, soles[0]))) / size).toBeLessThan(0.0006);
    }
    expect(meanOf(soleOf(frames[STEP_FRAMES / 2], 1))[1]).toBeCloseTo(0.05, 2);
    const arrived = rest.map(([x, y, z]) => [x, y, z + 2 * STRIDE]);
    expect(furthest(frames.at(-1), arrived) / size).toBeLessThan(0.005);
  });

  test('joins its windows without a jump', () => {
    const frames = framesOf('walk', 3 * STEP_FRAMES);
    const moves = frames.slice(1).map((frame, n) => frame.map((point, i) => vec3.subtract([], point, frames[n][i])));
    const jolts = moves.slice(1).map((move, n) => furthest(move, moves[n]));
    const atJoin = (n) => Math.abs((n + 1 + 2) % STEP_FRAMES) <= 4;
    expect(peak(jolts.filter((_, n) => atJoin(n)))).toBeLessThan(1.5 * peak(jolts.filter((_, n) => !atJoin(n))));
  });

  test('carries its velocity into the next window, and over the seam of a loop', () => {
    const tops = framesOf('rock', 24).map((frame) => meanOf(frame.filter((_, i) => rest[i][1] > 0.7)));
    const moves = tops.slice(1).map((top, n) => vec3.subtract([], top, tops[n]));
    for (const join of [12, 0]) {
      const [before, after] = [moves.at(join - 1), moves[join]];
      expect(vec3.length(before) / size).toBeGreaterThan(0.002);
      expect(vec3.distance(before, after)).toBeLessThan(0.5 * vec3.length(before));
    }
  });

  test('loops, ending as it starts but two strides on', () => {
    const frames = framesOf('march', 2 * STEP_FRAMES);
    const shifted = frames[0].map(([x, y, z]) => [x, y, z + 2 * STRIDE]);
    expect(furthest(frames.at(-1), shifted) / size).toBeLessThan(0.003);
  });

  test('gives when hit without moving its planted foot, and recovers', async () => {
    const { body, run } = await lone(readAsset(bytes), 'walk');
    run(0.1);
    body.applyImpulse([0, 0, 0.6], [0, 0.8, 0]);
    expect(peak(run(0.1))).toBeGreaterThan(0.02);
    const hit = drawPose(withBody(poseOf(document, 'walk', 0.2), body));
    expect(furthest(soleOf(hit, -1), soleOf(rest, -1)) / size).toBeLessThan(0.001);
    expect(run(2).at(-1)).toBeLessThan(0.002);
  });

  test('is taken out by a new bake', async () => {
    const again = await bake({ model: folderWith({ 'biped.glb': bytes })('biped.glb'), ...COARSE });
    expect(again.report.clips).toEqual([]);
    const [primitive] = (await io.readBinary(again.bytes)).getRoot().listMeshes()[0].listPrimitives();
    expect(primitive.listTargets()).toHaveLength(COARSE.rank);
  });
});

test.each([
  [[{ ...step(1), keys: [{ time: 0.25, pose: 'up 1' }] }], /window 1 of clip "walk".*key at its end/],
  [[{ ...step(1), pins: [sole(1)] }], /pose "up 1" selects only what is pinned/],
  [
    [step(1), { ...step(-1), pins: [sole(1), sole(-1)], keys: [{ time: 0.5 }] }],
    /window 1 of clip "walk".*Pin each foot alone/,
  ],
])('a walk that cannot be solved names its window or pose: %#', async (windows, message) => {
  await expect(bake(biped({ walk: { windows } }))).rejects.toThrow(message);
});

test.each([false, true])(
  'a long clip solved in windows costs within a hundredth of the whole solution (loop: %s)',
  async (loop) => {
    const keys = Array.from({ length: 20 }, (_, i) => ({
      time: 0.75 * i + 0.5,
      pose: ['left', 'front', 'rest'][i % 3],
    }));
    const { body, clips } = await reduce(
      columnRecipe({ rank: 4, clips: { long: { duration: 15, loop, keys, effort: 'total' } } }),
    );
    const [whole, windowed] = [gaussNewton, inWindows(gaussNewton)].map((optimize) => {
      const { problem, start } = createProblem(body, clips[0].goal);
      const solve = (from) => optimize(problem, from);
      return meetKeys(problem, clips[0].goal, body.frequency, { start, solve, canImprove: false });
    });
    expect(windowed.iterations).toBeGreaterThan(whole.iterations);
    expect(clips[0].plan.iterations).toBeGreaterThanOrEqual(windowed.iterations);
    expect(Math.abs(windowed.objective / whole.objective - 1)).toBeLessThan(0.01);
  },
);
