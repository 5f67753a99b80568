import { vec3 } from 'gl-matrix';
import { readAsset } from 'supple/core';
import { beforeAll, describe, expect, test } from 'vitest';
import { BlockMatrix } from '../../../../baker/base/sparse/block-matrix.ts';
import { Cloth } from '../../../../baker/physics/dynamics/cloth.ts';
import { runShell } from '../../../../baker/stages/direct/shell/track.ts';
import { carton, flag } from '../../../../demo/samples/sheets.ts';
import { bake } from '../../../fixtures/baked.js';
import { FRAME, lone, peak, times } from '../../../fixtures/motion.js';
import { draw, furthest, io, meanOf, poseOf, validationErrors } from '../../../fixtures/player.js';
import { derivative, noise, relativeError } from '../../../fixtures/reduced.js';
import { areaOf, crossings, saved, square, staged, triples } from '../../../fixtures/sheets.js';

const squeeze = (u) => [-0.3 * (u - 0.5), 0, 0];
const shellOf = async (document, clip, recipe) => ({
  model: await saved(document),
  rank: 8,
  clips: { shell: { method: 'shell', source: 'guide', subdivide: 2, ...clip } },
  otherClips: false,
  ...recipe,
});

/** The simulation's frames, as points in units of size. */
async function run(...args) {
  const { positions, sheet, report } = await runShell(...(await staged(await shellOf(...args))));
  return { frames: positions.map(triples), rest: triples(sheet.positions), faces: triples(sheet.triangles), report };
}

describe.each(['stvk', 'springs'])('the forces of %s cloth', (law) => {
  let cloth, length;

  beforeAll(async () => {
    const [, , { cage }] = await staged(await shellOf(square({ quads: 2, move: squeeze }), { subdivide: 1 }));
    length = cage.positions.length;
    cloth = new Cloth(cage, cage.sheet, new Uint8Array(length / 3), { bend: 3000 }, law);
    cloth.scale = 1.1;
  });
  const forceOf = (evaluate) => (at) => {
    const force = new Float64Array(length);
    evaluate(at, force);
    return force;
  };

  test.each([1, 2, 3])('are the derivative of its energy (seed %i)', (seed) => {
    const at = noise(length, 0.04, seed);
    const energy = (displacement) => [cloth.evaluate(displacement, new Float64Array(length))];
    const expected = at.map(
      (_, i) =>
        derivative(
          energy,
          at,
          at.map((_, j) => Number(i === j)),
        )[0],
    );
    expect(relativeError(forceOf(cloth.evaluate)(at), expected)).toBeLessThan(1e-6);
  });

  test('have its stiffness as their derivative, where it is stretched but not bent', () => {
    const [at, direction] = [noise(length, 0.04, 4).map((value, i) => (i % 3 < 2 ? value : 0)), noise(length, 1, 5)];
    const stiffness = new BlockMatrix(cloth.body.pattern, 3);
    cloth.hinges.restAngles.fill(0);
    cloth.evaluate(at, new Float64Array(length), stiffness);
    const expected = derivative(forceOf(cloth.evaluate), at, direction);
    expect(relativeError(stiffness.multiply(direction), expected)).toBeLessThan(1e-6);
  });
});

test('a guide that moves rigidly and slowly takes the shell with it', async () => {
  const { frames, rest } = await run(square({ quads: 2, move: () => [0.2, 0.1, 0.3] }), { cloth: { drag: 0 } });
  const shift = [0.2, 0.1, 0.3].map((length) => length / Math.SQRT2);
  expect(
    furthest(
      frames.at(-1),
      rest.map((point) => vec3.add([], point, shift)),
    ),
  ).toBeLessThan(0.002);
});

describe('a sheet squeezed to 70% of its width', () => {
  const squeezed = (clip, quads = 4) => run(square({ quads, move: squeeze, duration: 0.6 }), clip);
  let averaged;
  beforeAll(async () => {
    averaged = await squeezed({});
  });

  test('keeps over 90% of its area by wrinkling, the same way on every run', async () => {
    const { frames, rest, faces } = averaged;
    expect(areaOf(frames.at(-1), faces) / areaOf(rest, faces)).toBeGreaterThan(0.9);
    expect((await squeezed({})).frames.at(-1)).toEqual(frames.at(-1));
  });

  test('holds its averages to 1e-8 of size at every step', () => {
    const { frames, rest, faces, report } = averaged;
    expect(report).toMatchObject({ regions: 25 });
    expect(report.constraintError).toBeLessThan(1e-8);
    // The hats sum to 1, so the mean over the area is held too: that of this guide never moves.
    const centreOf = (points) => meanOf(faces.flatMap((corners) => corners.map((i) => points[i])));
    for (const frame of frames) expect(vec3.distance(centreOf(frame), centreOf(rest))).toBeLessThan(1e-8);
  });

  test('keeps that area as baked, with normals and texture coordinates of its own', async () => {
    const { bytes } = await bake(await shellOf(square({ move: squeeze, duration: 0.6 })));
    expect(await validationErrors(bytes)).toEqual([]);
    const document = await io.readBinary(bytes);
    const [primitive] = document.getRoot().listMeshes()[0].listPrimitives();
    const [faces, points] = [triples(primitive.getIndices().getArray()), draw(document, 'shell', 0.6)];
    expect(areaOf(points, faces)).toBeGreaterThan(0.9);
    expect(areaOf(draw(document, 'guide', 0.6), faces)).toBeCloseTo(0.7, 5);
    expect(primitive.getMaterial().getBaseColorTexture()).toBeTruthy();
    for (const [i, [x, y]] of draw(document).entries())
      expect(primitive.getAttribute('TEXCOORD_0').getElement(i, [])).toEqual([x, y]);

    const [{ weights }] = poseOf(document, 'shell', 0.6).values();
    const normalAt = (i) =>
      primitive
        .listTargets()
        .reduce(
          (sum, target, k) =>
            vec3.scaleAndAdd(sum, sum, target.getAttribute('NORMAL')?.getElement(i, []) ?? [0, 0, 0], weights[k]),
          [0, 0, 1],
        );
    const truths = points.map(() => [0, 0, 0]);
    for (const [a, b, c] of faces) {
      const area = vec3.cross([], vec3.subtract([], points[b], points[a]), vec3.subtract([], points[c], points[a]));
      for (const i of [a, b, c]) vec3.add(truths[i], truths[i], area);
    }
    const errorOf = (normalOf) => truths.reduce((sum, truth, i) => sum + vec3.angle(truth, normalOf(i)), 0);
    expect(errorOf(normalAt)).toBeLessThan(0.35 * errorOf(() => [0, 0, 1]));
  });

  test('has shorter wrinkles with more regions', async () => {
    // Depth over slope is a wavelength over 2π.
    const wavelengthOf = ({ frames, faces }) => {
      const depths = frames.at(-1).map(([, , z]) => z);
      return Math.hypot(...faces.map(([a]) => depths[a])) / Math.hypot(...faces.map(([a, b]) => depths[a] - depths[b]));
    };
    const [few, many] = [await squeezed({ subdivide: 3 }, 2), averaged].map(wavelengthOf);
    expect(many).toBeLessThan(0.75 * few);
  });
});

test('averaged constraints tug less than point constraints on a guide that is shaken', async () => {
  const shaken = { quads: 2, move: () => [0, 0, 0.2], weightAt: (phase) => Math.sin(2 * Math.PI * phase) ** 2 };
  const sharpest = async (guide) => {
    const { report } = await run(square({ ...shaken, duration: 0.5 }), { subdivide: 3, loop: false, guide });
    return report.peakCurvature;
  };
  expect(await sharpest({})).toBeLessThan(0.5 * (await sharpest({ points: true })));
});

test('a crease stays only past the yield point', async () => {
  const folded = {
    quads: 2,
    move: (u) => (u === 1 ? [-0.5, 0, 0.5] : [0, 0, 0]),
    weightAt: (phase) => Math.sin(Math.PI * Math.min(1, 1.5 * phase)) ** 2,
  };
  const left = async (crease) => {
    const { frames } = await run(square(folded), { loop: false, cloth: { bend: 300, damping: 30, crease } });
    return peak(frames.at(-1).map(([, , z]) => Math.abs(z)));
  };
  const [elastic, short, past] = [await left(undefined), await left(0.01), await left(0.5)];
  expect(short).toBe(elastic);
  expect(elastic).toBeLessThan(0.001);
  expect(past).toBeGreaterThan(0.005);
});

test('with self-collision no two triangles of a crumpled box cross, and without it some do', async () => {
  const crossed = async (selfCollision) => {
    const { twist } = carton.recipe.clips;
    const clip = { ...twist, subdivide: 3, cloth: { ...twist.cloth, slack: 0.15, selfCollision } };
    const { frames, faces, report } = await run(carton.model(), clip, { pins: carton.recipe.pins });
    expect(report.constraintError).toBeLessThan(1e-8);
    return frames.filter((_, n) => n % 5 === 0).reduce((sum, frame) => sum + crossings(frame, faces), 0);
  };
  expect(await crossed(false)).toBeGreaterThan(0);
  expect(await crossed(true)).toBe(0);
});

test('a shell keeps out of a collider', async () => {
  const colliders = [{ sphere: [0.5, 0.5, 0.4, 0.15] }];
  const { frames } = await run(square({ quads: 1, move: () => [0, 0, 0.3] }), {
    subdivide: 4,
    colliders,
    cloth: { slack: 0.05 },
  });
  const nearest = Math.min(
    ...frames.flat().map((point) => Math.SQRT2 * vec3.distance(point, [0, 0, 0.4 / Math.SQRT2])),
  );
  expect(nearest).toBeCloseTo(0.15, 2);
});

describe('the baked flag', () => {
  let bytes, document;
  beforeAll(async () => {
    const { clips, ...recipe } = flag.recipe;
    ({ bytes } = await bake(await shellOf(flag.model(), { ...clips.wave, subdivide: 1 }, recipe)));
    document = await io.readBinary(bytes);
  });

  test('closes its loop without a pop', () => {
    const frames = times(3, 180).map((time) => draw(document, 'shell', time));
    const strides = frames.map((frame, n) => furthest(frame, frames.at(n - 1)));
    expect(furthest(draw(document, 'shell', 3), frames[0])).toBeLessThan(1e-5);
    expect(strides[0]).toBeLessThan(peak(strides.slice(40)));
  });

  test('gives in a gust, and recovers', async () => {
    const { simulation, run: play } = await lone(readAsset(bytes), 'shell');
    expect(peak(play(0.5))).toBeLessThan(1e-4);
    simulation.setWind([0, 0, 8]);
    const most = peak(play(40 * FRAME));
    simulation.setWind([0, 0, 0]);
    expect(most).toBeGreaterThan(0.02);
    expect(play(2.5).at(-1)).toBeLessThan(0.1 * most);
  });
});
