import { quat, vec3 } from 'gl-matrix';
import { readAsset } from 'supple/core';
import { beforeAll, describe, expect, test } from 'vitest';
import { bake } from '../../../fixtures/baked.js';
import { folderWith } from '../../../fixtures/files.js';
import { box, vegText } from '../../../fixtures/models.js';
import { peak, pushed, times } from '../../../fixtures/motion.js';
import { draw, furthest, io, meanOf, validationErrors } from '../../../fixtures/player.js';
import { triples } from '../../../fixtures/sheets.js';

const CUBES = 10;
const level = (y) => box([-1, y - 0.01, -1], [1, y + 0.01, 1]);
const shaped = (duration, keys, fields) => ({
  method: 'rest-shape',
  duration,
  keys: keys.map(([time, pose]) => ({ time, pose })),
  ...fields,
});
const bar = (clips) => ({
  model: folderWith({ 'bar.veg': vegText({ cubes: CUBES }) })('bar.veg'),
  material: { frequency: 3, damping: 0.5 },
  rank: 8,
  tolerance: 0.002,
  poses: {
    bent: { moves: [{ at: level(1), by: [0.7, -0.45, 0] }] },
    long: { moves: [{ at: level(1), by: [0, 0.08, 0] }] },
  },
  clips,
});

async function opened(recipe) {
  const { bytes, report } = await bake(recipe);
  const document = await io.readBinary(bytes);
  const rest = draw(document);
  const distinct = [...new Map(rest.map((point, i) => [point.join(), i])).values()];
  const where = (points, test) => distinct.filter((i) => test(rest[i])).map((i) => points[i]);
  const levelOf = (points, n) => meanOf(where(points, ([, y]) => Math.abs(10 * y - n) < 0.1));
  const reportOf = (name) => report.clips.find((clip) => clip.name === name);
  return { bytes, reportOf, document, size: readAsset(bytes).size, where, levelOf };
}

describe('a bar on a path', () => {
  const path = [
    { time: 0, position: [0.05, 0.5, 0.05] },
    { time: 0.5, position: [0.6, 1.2, 0], rotation: [0, 20, 40] },
    { time: 1, position: [1.2, 0.6, 0.4], rotation: [0, 60, 100] },
    { time: 1.5, position: [1.5, 0.8, 0.4], rotation: [30, 60, 100] },
  ];
  const pulled = [
    { time: 0, position: [0.05, 1, 0.05] },
    { time: 0.25, position: [0.05, 1, 0.05] },
    { time: 0.75, position: [0.55, 1, 0.05] },
    { time: 1, position: [0.55, 1, 0.05] },
  ];
  let baked;

  beforeAll(async () => {
    const keys = [
      [0, 'rest'],
      [0.7, 'long'],
      [1.4, 'rest'],
    ];
    baked = await opened(
      bar({
        flight: shaped(1.5, keys, { path }),
        carried: shaped(1, [[0, 'rest']], { path: pulled, carry: level(1), gravity: [0, -2, 0] }),
        spinning: shaped(2, [[0, 'rest']], {
          path: [{ time: 0 }],
          start: [{ spin: [0, 0, 360] }],
        }),
      }),
    );
  });

  test('has its centre of mass within 0.1% of size, and is turned within a degree', async () => {
    const { bytes, document, size, where, levelOf } = baked;
    expect(await validationErrors(bytes)).toEqual([]);
    for (const { time, position, rotation = [0, 0, 0] } of path) {
      const points = draw(document, 'flight', time);
      const cubes = times(CUBES, CUBES).map((n) => meanOf([levelOf(points, n), levelOf(points, n + 1)]));
      expect(vec3.distance(meanOf(cubes), position) / size).toBeLessThan(0.001);
      const turn = quat.fromEuler([], ...rotation);
      const [left, right] = [0, 0.1].map((side) => meanOf(where(points, ([x]) => Math.abs(x - side) < 0.01)));
      for (const [axis, from, to] of [
        [[0, 1, 0], levelOf(points, 2), levelOf(points, 8)],
        [[1, 0, 0], left, right],
      ])
        expect(vec3.angle(vec3.subtract([], to, from), vec3.transformQuat([], axis, turn))).toBeLessThan(Math.PI / 180);
    }
  });

  test('carried by one end has that on the path, and the rest trails', () => {
    const { document, size, levelOf } = baked;
    for (const { time, position } of pulled)
      expect(vec3.distance(levelOf(draw(document, 'carried', time), CUBES), position) / size).toBeLessThan(0.0003);
    const midway = draw(document, 'carried', 0.5);
    expect(levelOf(midway, CUBES)[0] - levelOf(midway, 0)[0]).toBeGreaterThan(0.2);
  });

  test('spins without swelling', () => {
    const { document, levelOf } = baked;
    const ends = times(2, 40).map((time) => [0, CUBES].map((n) => levelOf(draw(document, 'spinning', time), n)));
    expect(peak(ends.map(([bottom, top]) => vec3.distance(bottom, top)))).toBeLessThan(1.01);
    expect(peak(ends.map(([bottom, top]) => bottom[1] - top[1]))).toBeGreaterThan(0.95);
  });

  test('gives when pushed, and recovers', async () => {
    const { before, most, left } = await pushed(readAsset(baked.bytes), 'flight', [0.3, 1.2, 0]);
    expect(before).toBeLessThan(1e-4);
    expect(most).toBeGreaterThan(0.02);
    expect(left).toBeLessThan(0.1 * most);
  });
});

describe('a bar that bends', () => {
  const keys = [
    [0, 'rest'],
    [1, 'bent'],
  ];
  let baked;

  beforeAll(async () => {
    const back = [
      [0, 'rest'],
      [0.5, 'bent'],
      [1, 'rest'],
    ];
    baked = await opened(
      bar({
        physics: shaped(2, keys),
        linear: shaped(2, keys, { interpolation: 'linear' }),
        late: shaped(1.5, back),
        led: shaped(1.5, back, { lead: true }),
        posed: {
          duration: 1,
          keys: [
            { time: 0, pose: 'bent' },
            { time: 1, pose: 'bent' },
          ],
        },
      }),
    );
  });

  test('reaches a held key within 2% of size', () => {
    const { document, size, levelOf } = baked;
    const held = draw(document, 'physics', 2);
    expect(vec3.distance(levelOf(held, CUBES), [0.75, 0.55, 0.05]) / size).toBeLessThan(0.02);
    expect(furthest(held, draw(document, 'posed', 0)) / size).toBeLessThan(0.02);
  });

  test('keeps its volume within 5% by physics, where a linear blend does not', () => {
    const { document } = baked;
    const [primitive] = document.getRoot().listMeshes()[0].listPrimitives();
    const faces = triples(primitive.getIndices().getArray());
    const volumeOf = (points) =>
      faces.reduce((sum, [a, b, c]) => sum + vec3.dot(points[a], vec3.cross([], points[b], points[c])), 0);
    const changeOf = (clip) =>
      peak(times(2, 40).map((time) => Math.abs(volumeOf(draw(document, clip, time)) / volumeOf(draw(document)) - 1)));
    expect(changeOf('physics')).toBeLessThan(0.05);
    expect(changeOf('linear')).toBeGreaterThan(0.05);
  });

  test('shows a key late, unless it is led by the measured delay', () => {
    const { document, levelOf, reportOf } = baked;
    const arrivalOf = (clip) => {
      const reaches = times(1, 60).map((time) => levelOf(draw(document, clip, time), CUBES)[0]);
      return reaches.indexOf(peak(reaches)) / 60 - 0.5;
    };
    expect(arrivalOf('late')).toBeGreaterThan(0.03);
    expect(reportOf('late').keyDelay).toBeGreaterThan(0.03);
    expect(Math.abs(arrivalOf('led'))).toBeLessThan(0.6 * arrivalOf('late'));
  });
});

test('keys too close together to appear get a warning', async () => {
  const { report } = await bake(
    bar({
      quick: shaped(0.5, [
        [0.2, 'long'],
        [0.25, 'rest'],
      ]),
    }),
  );
  expect(report.warnings).toEqual([expect.stringMatching(/"quick" has keys at 0.2 and 0.25 s, too close together/)]);
});
