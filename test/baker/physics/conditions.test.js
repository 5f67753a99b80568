import { vec3 } from 'gl-matrix';
import { expect, test } from 'vitest';
import { bake } from '../../fixtures/baked.js';
import { folderWith } from '../../fixtures/files.js';
import { columnRecipe, vegText } from '../../fixtures/models.js';
import { draw, io, meanOf } from '../../fixtures/player.js';

const level = (y) => ({
  box: [
    [-1, y - 0.01, -1],
    [1, y + 0.01, 1],
  ],
});
const [MIDDLE, END] = [0.3, 0.6];
/** An S: costly to meet whole, and cheap to meet at the end alone. */
const POSE = {
  moves: [
    { at: level(END), by: [0.03, 0, 0] },
    { at: level(MIDDLE), by: [-0.02, 0, 0] },
  ],
};

/** Bakes one clip of a bar that stands on the ground. `shift` reads the mean displacement of a level from the file. */
async function bar(clip, fields = {}) {
  const model = folderWith({ 'bar.veg': vegText() })('bar.veg');
  const { bytes, report } = await bake({
    model,
    rank: 10,
    poses: { bent: POSE },
    clips: { move: { duration: 0.5, effort: 'total', ...clip } },
    ...fields,
  });
  const document = await io.readBinary(bytes);
  const rest = draw(document);
  const centre = (points, y) => meanOf(points.filter((_, i) => Math.abs(rest[i][1] - y) < 0.01));
  const shift = (y, time) => vec3.subtract([], centre(draw(document, 'move', time), y), centre(rest, y));
  return { shift, report, ...report.clips[0] };
}

/** A key is met within the default tolerance, 0.5% of size. */
const expectMet = (shift, wanted) => expect(Math.abs(shift - wanted)).toBeLessThan(0.005 * Math.hypot(0.1, END, 0.1));

const keyed = (key) => bar({ keys: [{ time: 0.25, pose: 'bent', ...key }, { time: 0.5 }] });

test('a key on a part binds that part alone', async () => {
  const [whole, part] = [await keyed({}), await keyed({ at: { sphere: [0, END, 0, 0.01] } })];
  expectMet(whole.shift(MIDDLE, 0.25)[0], -0.02);
  expectMet(part.shift(END, 0.25)[0], 0.03);
  expect(part.shift(MIDDLE, 0.25)[0]).toBeGreaterThan(0);
  expect(part.effort).toBeLessThan(whole.effort / 2);
});

test('keys on two parts may share a time', async () => {
  const { shift } = await bar({ keys: [MIDDLE, END].map((y) => ({ time: 0.5, pose: 'bent', at: level(y) })) });
  expectMet(shift(MIDDLE, 0.5)[0], -0.02);
  expectMet(shift(END, 0.5)[0], 0.03);
});

test('a key on the two lowest modes leaves a plain bend of an S', async () => {
  const { shift } = await keyed({ modes: 2 });
  expect(shift(MIDDLE, 0.25)[0] / shift(END, 0.25)[0]).toBeCloseTo(0.34, 1);
});

test('a key with a weight is met the better, the more it weighs', async () => {
  const misses = [];
  for (const weight of [0.01, 1, 1e4]) misses.push(Math.abs((await keyed({ weight })).shift(MIDDLE, 0.25)[0] + 0.02));
  expect(misses[0]).toBeGreaterThan(0.01);
  expect(misses[1]).toBeLessThan(misses[0]);
  expect(misses[2]).toBeLessThan(0.001);
});

test('a clip begins with the velocity that it is given', async () => {
  const { shift } = await bar(
    { start: [{ at: level(END), velocity: [0, 0, 0.3] }], keys: [{ time: 0.5 }] },
    { material: { frequency: 1 } },
  );
  expect(vec3.length(shift(END, 0))).toBeLessThan(1e-4);
  expect(60 * shift(END, 1 / 60)[2]).toBeCloseTo(0.3, 1);
});

test('gravity along the bar shortens it by ρ g L² / 2E', async () => {
  const clip = { duration: 3, gravity: [0, -9.81, 0], keys: [{ time: 3, weight: 1e-6 }] };
  const { shift } = await bar(clip, { rank: 24, material: { young: 1e6, density: 1000, poisson: 0, damping: 0.5 } });
  expect(shift(END, 2)[1] / ((-1000 * 9.81 * END ** 2) / 2e6)).toBeCloseTo(1, 1);
});

test('advises on timing: a small bend takes a quarter of its period', async () => {
  const poses = { bent: { moves: [{ at: level(END), by: [0.01, 0, 0] }] } };
  const withKeyAt = (time) =>
    bar({ duration: time, keys: [{ time, pose: 'bent' }] }, { poses, material: { frequency: 2 } });
  const [natural, slow] = [await withKeyAt(0.125), await withKeyAt(2)];
  // The bend mixes the two lowest modes. Rayleigh's quotient of a cantilever's static bend is 1.5% above its frequency.
  const frequency = 1 / (4 * natural.naturalSpacing);
  expect(frequency).toBeGreaterThan(2);
  expect(frequency).toBeLessThan(1.015 * natural.report.frequencies[1]);
  expect(natural.report.warnings).toEqual([]);
  expect(slow.report.warnings).toEqual([expect.stringMatching(/keys 2 s apart.*"material.frequency" to 0.1/)]);
});

test.each([
  [{ loop: true, start: [{ at: level(END), velocity: [1, 0, 0] }] }, /is a loop/],
  [{ start: [{ at: level(0), velocity: [1, 0, 0] }] }, /cannot start with these velocities/],
  [{ keys: [{ time: 0.5, at: level(5) }] }, /clip "move" selects nothing/],
  [{ keys: [{ time: 0.5, at: level(END), modes: 2 }] }, /both "at" and "modes"/],
  [{ gravity: [0, -1e9, 0] }, /gravity of over 5000 times/],
])('refuses %j', async (clip, message) => {
  await expect(bar({ keys: [{ time: 0.25 }], ...clip })).rejects.toThrow(message);
});

test('a loop that is timed so that it resonates gets a warning, and a slower one none', async () => {
  const warningsAt = async (duration) => {
    const keys = [
      { time: 0, pose: 'left' },
      { time: duration / 2, pose: 'front' },
    ];
    const material = { frequency: 2, damping: 0.03 };
    const loose = keys.map((key) => ({ ...key, weight: 1e-4 }));
    return (await bake(columnRecipe({ material, clips: { sway: { duration, loop: true, keys: loose } } }))).report
      .warnings;
  };
  expect(await warningsAt(0.5)).toEqual([expect.stringMatching(/"sway" swings.*"total"/)]);
  expect(await warningsAt(2)).toEqual([]);
});
