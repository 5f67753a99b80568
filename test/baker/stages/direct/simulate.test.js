import { vec3 } from 'gl-matrix';
import { readAsset } from 'supple/core';
import { beforeAll, describe, expect, test } from 'vitest';
import { interpolate } from '../../../../baker/base/geometry/blend.ts';
import { runOf } from '../../../../baker/stages/direct/simulate.ts';
import { bake } from '../../../fixtures/baked.js';
import { cli } from '../../../fixtures/cli.js';
import { folderWith } from '../../../fixtures/files.js';
import { box, COARSE, objText, vegText } from '../../../fixtures/models.js';
import { FRAME, peak, pushed, times } from '../../../fixtures/motion.js';
import { draw, furthest, io, meanOf, validationErrors } from '../../../fixtures/player.js';
import { saved, square, staged } from '../../../fixtures/sheets.js';

const GRAVITY = [0, -10, 0];
const simulated = (fields) => ({ method: 'simulate', duration: 1, ...fields });

describe('a free block', () => {
  const sliding = (friction) => simulated({ gravity: GRAVITY, ground: 0, friction, start: [{ velocity: [1, 0, 0] }] });
  let bytes, document, size;
  const centreAt = (clip, time) => vec3.subtract([], meanOf(draw(document, clip, time)), meanOf(draw(document)));

  beforeAll(async () => {
    ({ bytes } = await bake({
      model: folderWith({ 'block.veg': vegText({ cubes: 1, edge: 0.5 }) })('block.veg'),
      material: { frequency: 12, damping: 0.3 },
      pins: [],
      rank: 6,
      tolerance: 0.002,
      clips: {
        thrown: simulated({ gravity: GRAVITY, start: [{ velocity: [1, 4, 0] }] }),
        dropped: simulated({ duration: 2, gravity: GRAVITY, ground: -0.5 }),
        shelved: simulated({ duration: 2, gravity: GRAVITY, colliders: [box([-2, -2, -2], [2, -0.3, 2])] }),
        deflected: simulated({ gravity: GRAVITY, friction: 0, colliders: [{ sphere: [-1, -3.1, 0.25, 3] }] }),
        slippery: sliding(0),
        rough: sliding(0.25),
        paved: { ...sliding(0.25), colliders: [box([-2, -2, -2], [2, 0, 2])] },
        blown: simulated({ wind: [0, 0, 3], gusts: 0 }),
        // About the diagonal that its tetrahedra share, a principal axis: a third of a turn in half a second.
        spinning: simulated({ duration: 2, start: [{ spin: [1, 1, 1].map(() => 240 / Math.sqrt(3)) }] }),
      },
    }));
    [document, size] = [await io.readBinary(bytes), readAsset(bytes).size];
  });

  test('flies on a parabola', async () => {
    expect(await validationErrors(bytes)).toEqual([]);
    for (const time of [0.2, 0.5, 1])
      expect(vec3.distance(centreAt('thrown', time), [time, 4 * time - 5 * time * time, 0])).toBeLessThan(0.005);
  });

  test.each([
    ['dropped', -0.5],
    ['shelved', -0.3],
  ])('comes to rest when %s, and never sinks in', (clip, floor) => {
    const lowest = times(2, 120).map((time) => Math.min(...draw(document, clip, time).map(([, y]) => y)));
    expect(Math.min(...lowest)).toBeGreaterThan(floor - 0.005 * size);
    expect(lowest.at(-1)).toBeCloseTo(floor, 2);
  });

  test('slides off a sphere', () => expect(centreAt('deflected', 1)[0]).toBeGreaterThan(0.5));

  test('slides on without friction, and with it stops after v² / 2μg', () => {
    expect(centreAt('slippery', 1)[0]).toBeCloseTo(1, 2);
    expect(Math.abs(centreAt('rough', 1)[0] / 0.2 - 1)).toBeLessThan(0.15);
  });

  test('stops after the same distance where two obstacles share its weight', () =>
    expect(Math.abs(centreAt('paved', 1)[0] / 0.2 - 1)).toBeLessThan(0.15));

  test('drifts with the wind as quadratic drag has it', () => {
    // x'' = k (w - x')², with k half the inverse of size. The drag of a step lags by half of it: k w h / 2 is under 1%.
    const k = 0.5 / size;
    expect(Math.abs(centreAt('blown', 1)[2] / (3 - Math.log(1 + 3 * k) / k) - 1)).toBeLessThan(0.02);
  });

  test('spins without swelling', () => {
    const reachOf = (points) => peak(points.map((point) => vec3.distance(point, meanOf(points))));
    const reaches = times(2, 30).map((time) => reachOf(draw(document, 'spinning', time)));
    expect(peak(reaches) / reachOf(draw(document))).toBeLessThan(1.01);
    const turned = draw(document).map(([x, y, z]) => [z, x, y]);
    expect(furthest(draw(document, 'spinning', 0.5), turned) / size).toBeLessThan(0.03);
  });
});

test.each([3, 15])(
  'a column of %d Hz that lands hard on a corner neither sinks in nor gains energy',
  async (frequency) => {
    const clip = simulated({ ground: -0.1, start: [{ velocity: [0, -2, 0], spin: [60, 0, 120] }] });
    const model = folderWith({ 'column.obj': objText() })('column.obj');
    const director = await staged({ model, ...COARSE, material: { frequency }, pins: [], clips: { clip } });
    const [, { surface }, { cage }] = director;
    const { body, start, advance } = runOf(...director, 1 / 120);
    const kinetic = ({ velocity }) =>
      velocity.reduce((sum, value, i) => sum + body.masses[Math.floor(i / 3)] * value ** 2, 0);
    const floor = (-0.1 - surface.frame.centre[1]) / surface.frame.size;
    const depths = [];
    let state = start;
    for (const time of times(0.3, 36)) {
      state = advance(state, time);
      const moved = interpolate(cage.embedding, state.displacement);
      depths.push(peak(cage.embedding.map((_, i) => floor - surface.positions[3 * i + 1] - moved[3 * i + 1])));
      expect(kinetic(state)).toBeLessThan(1.001 * kinetic(start));
    }
    expect(peak(depths)).toBeGreaterThan(0);
    expect(peak(depths)).toBeLessThan(0.003);
  },
);

test.each([
  [simulated({ ground: 0.2 }), /starts 0.2 units deep in its "ground"/],
  [simulated({ ground: -1, colliders: [box([-2, -2, -2], [2, 0.1, 2])] }), /colliders.0 .* 0.1 units deep/],
  [{ method: 'rest-shape', duration: 1, keys: [{ time: 1 }], ground: 0.2 }, /starts 0.2 units deep/],
  [
    {
      method: 'rest-shape',
      duration: 1,
      keys: [{ time: 1 }],
      ground: 0,
      path: [{ time: 0 }, { time: 1, position: [0, -1, 0] }],
    },
    /path.1 .* under its "ground".*\[0.25, 0.25, 0.25\]/,
  ],
])('a free body that starts in an obstacle, or is led under the ground, is refused: %#', async (clip, message) => {
  const model = folderWith({ 'block.veg': vegText({ cubes: 1, edge: 0.5 }) })('block.veg');
  await expect(bake({ model, pins: [], rank: 6, clips: { clip } })).rejects.toThrow(message);
});

const curtain = async (clips) => ({
  model: await saved(square({ quads: 8 })),
  material: { law: 'springs', frequency: 2 },
  pins: [box([-1, 0.99, -1], [2, 2, 1])],
  rank: 8,
  tolerance: 0.001,
  clips,
});
const corner = (x) => ({ sphere: [x, 0, 0, 0.01] });
const hanging = (edits) => simulated({ duration: 1.5, gravity: GRAVITY, wind: [0, 0, 1], edits });

test('BDF2 converges at second order', async () => {
  const clip = simulated({ gravity: [0, -1, 1], cloth: { stretch: 0.002, drag: 0 } });
  const director = await staged({ ...(await curtain({ clip })), model: await saved(square({ quads: 4 })) });
  const [coarse, middle, fine] = [60, 120, 240].map((steps) => {
    const run = runOf(...director, 0.4 / steps, 1e-11);
    return times(0.4, steps).reduce((state, time) => run.advance(state, time), run.start).displacement;
  });
  const gap = (a, b) => Math.hypot(...a.map((value, i) => value - b[i]));
  // The next term of the error shifts the order by about ωh, and the fastest wave on this mesh has 13 rad/s.
  expect(Math.abs(Math.log2(gap(coarse, middle) / gap(middle, fine)) - 2)).toBeLessThan((13 * 0.4) / 60);
});

describe('an edited sheet', () => {
  const BY = [-0.15, 0.2, 0.3];
  const lift = { at: corner(1), time: 1, by: BY };
  let bytes, report, document, size;
  const indexOf = (x) => draw(document).findIndex((point) => vec3.distance(point, [x, 0, 0]) < 1e-6);
  const missOf = (clip, { at, time, by }) => {
    const [edited, pilot] = [clip, 'pilot'].map((name) => draw(document, name, time)[indexOf(at.sphere[0])]);
    return vec3.distance(edited, vec3.add([], pilot, by)) / size;
  };
  const firstChange = (clip) =>
    times(1.5, 90).find((time) => furthest(draw(document, clip, time), draw(document, 'pilot', time)) > 1e-5);
  const several = [
    lift,
    { at: corner(0), time: 1.1, by: [0.1, 0.15, -0.3] },
    { ...lift, time: 1.4, by: [0, 0.1, -0.2] },
  ];
  const reportOf = (name) => report.clips.find((clip) => clip.name === name);

  beforeAll(async () => {
    const clips = {
      pilot: hanging(),
      one: hanging([{ ...lift, window: 0.5 }]),
      small: hanging([{ ...lift, by: [0, 0.02, 0.1] }]),
      large: hanging([lift]),
      gentle: hanging([{ ...lift, window: 0.5, maxForce: 2 }]),
      several: hanging(several),
    };
    ({ bytes, report } = await bake(await curtain(clips)));
    [document, size] = [await io.readBinary(bytes), readAsset(bytes).size];
  });

  test('lands within 1% of size, and is unchanged before its window', () => {
    expect(missOf('one', lift)).toBeLessThan(0.01);
    expect(firstChange('one')).toBeGreaterThan(0.5);
    expect(firstChange('one')).toBeLessThan(0.5 + 5 * FRAME);
  });

  test('starts earlier for a larger edit', () => expect(firstChange('large')).toBeLessThan(firstChange('small') - 0.2));

  test('lands under a force limit that a free edit passes', () => {
    expect(reportOf('one').peakForce).toBeGreaterThan(2);
    expect(reportOf('gentle').peakForce).toBeLessThanOrEqual(2 + 1e-9);
    expect(missOf('gentle', lift)).toBeLessThan(0.01);
  });

  test('meets several edits whose windows overlap', () => {
    for (const edit of several) expect(missOf('several', edit)).toBeLessThan(0.01);
  });

  test('gives when pushed, and recovers', async () => {
    const { before, most, left } = await pushed(readAsset(bytes), 'one', [0.5, 0.2, 0]);
    expect(before).toBeLessThan(1e-4);
    expect(most).toBeGreaterThan(0.02);
    expect(left).toBeLessThan(0.1 * most);
  });

  test('exits with 3 and the distance left when the force cannot reach the goal', async () => {
    const at = folderWith({ 'weak.json': await curtain({ weak: hanging([{ ...lift, maxForce: 0.01 }]) }) });
    const { code, stderr } = await cli(['bake', at('weak.json'), '-o', at('weak.glb')]);
    expect(code).toBe(3);
    const [, left] = stderr.match(/"weak" cannot reach an edit.*: ([\d.]+) units are left/);
    expect(Number(left)).toBeGreaterThan(0.7 * vec3.length(BY));
  });
});

test.each([
  [hanging([{ at: box([-1, 0.99, -1], [2, 2, 1]), time: 1, by: [0, 0, 1] }]), /edits only what is pinned/],
  [hanging([{ at: corner(1), time: 2, by: [0, 0, 1] }]), /edit at 2 s, outside/],
  [simulated({ keys: [{ time: 0.5 }] }), /"simulate", and cannot have "keys"/],
  [{ method: 'simulate' }, /needs a "duration"/],
  [{ duration: 1, keys: [{ time: 0.5 }], wind: [1, 0, 0] }, /cannot have "wind"/],
])('a simulation that cannot run says why: %#', async (clip, message) => {
  await expect(bake(await curtain({ clip }))).rejects.toThrow(message);
});
