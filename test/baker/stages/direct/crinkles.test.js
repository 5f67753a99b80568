import { describe, expect, test } from 'vitest';
import { Cloth } from '../../../../baker/physics/dynamics/cloth.ts';
import { crinklesOf } from '../../../../baker/stages/direct/shell/crinkles.ts';
import { runShell } from '../../../../baker/stages/direct/shell/track.ts';
import { bake } from '../../../fixtures/baked.js';
import { box } from '../../../fixtures/models.js';
import { peak } from '../../../fixtures/motion.js';
import { draw, io } from '../../../fixtures/player.js';
import { noise } from '../../../fixtures/reduced.js';
import { saved, square, staged, triples } from '../../../fixtures/sheets.js';

const DEPTH = 0.04;
const keysOf = (...pairs) => pairs.map(([time, amount]) => ({ time, amount }));

/** A flat square whose guide stands still for a second. */
const recipeOf = async (crinkle, clip) => ({
  model: await saved(square({ quads: 1, move: () => [0, 0, 0] })),
  rank: 6,
  tolerance: 0.001,
  clips: { guide: { method: 'shell', subdivide: 3, loop: false, cloth: { bend: 300, damping: 30, crinkle }, ...clip } },
});

test('a baked shell goes from smooth to crinkled, as deep as asked, and back', async () => {
  const keys = keysOf([0.1, 0], [0.25, 1], [0.5, 1], [0.65, 0]);
  const { bytes, report } = await bake(await recipeOf({ width: 0.35, depth: DEPTH, keys }));
  const document = await io.readBinary(bytes);
  const depthAt = (time) => peak(draw(document, 'guide', time).map(([, , z]) => Math.abs(z)));
  expect(depthAt(0.1)).toBeLessThan(0.1 * DEPTH);
  expect(Math.abs(depthAt(0.5) / DEPTH - 1)).toBeLessThan(0.3);
  expect(depthAt(1)).toBeLessThan(0.1 * DEPTH);
  expect(report.clips[0].constraintError).toBeLessThan(1e-8);
});

test('a cloth has no force in its new rest shape, from stretching or from bending', async () => {
  const [, , { cage }] = await staged(await recipeOf({}));
  const { length } = cage.positions;
  const shape = noise(length, 0.01, 1);
  const cloth = new Cloth(cage, cage.sheet, new Uint8Array(length / 3), { bend: 3000 });
  cloth.hinges.restAngles.fill(0);
  const energyAt = (displacement) => cloth.evaluate(displacement, new Float64Array(length));
  const before = energyAt(shape);
  cloth.restAt(shape);
  expect(energyAt(shape)).toBeLessThan(1e-12 * before);
  expect(energyAt(new Float64Array(length))).toBeGreaterThan(0.5 * before);
});

describe('crinkles', () => {
  async function made(crinkle, fields, pinned = () => false) {
    const [, { surface }, { cage }, clip] = await staged(await recipeOf(crinkle, fields));
    const points = triples(cage.sheet.positions);
    const held = Uint8Array.from(points, pinned);
    return { points, held, ...crinklesOf(clip, cage.sheet, held, surface.frame.size) };
  }

  test('lie along the normals, and leave pins where they are', async () => {
    const { offsets, held } = await made({}, {}, ([x]) => x < 0);
    expect(triples(offsets).map((offset) => offset.map(Boolean))).toEqual(
      Array.from(held, (pin) => [false, false, !pin]),
    );
  });

  test('are flat facets between creases, and not round dents', async () => {
    const { offsets, points } = await made({ width: 2 }, { subdivide: 4 });
    const heightAt = (x, y) =>
      offsets[3 * points.findIndex((point) => Math.hypot(point[0] - x, point[1] - y) < 1e-6) + 2];
    const edge = 1 / (16 * Math.SQRT2);
    const bends = points
      .map(([x, y]) => Math.abs(heightAt(x - edge, y) - 2 * heightAt(x, y) + heightAt(x + edge, y)))
      .filter(Number.isFinite);
    expect(bends.filter((bend) => bend < 1e-4 * peak(bends)).length).toBeGreaterThan(bends.length / 2);
  });

  test("ease over a loop's seam, and otherwise hold their first and last keys", async () => {
    const keys = keysOf([0.25, 0], [0.75, 1]);
    const amountsOf = async (loop) => [0, 0.5, 1].map((await made({ keys }, { loop })).amountAt);
    expect(await amountsOf(true)).toEqual([0.5, 0.5, 0.5]);
    expect(await amountsOf(false)).toEqual([0, 0.5, 1]);
  });

  test.each([
    [{ keys: keysOf([0.5, 0], [0.2, 1]) }, /times of its crinkles' "keys" to rise/],
    [{ keys: keysOf([2, 1]) }, /to at most 1 s/],
    [{ width: 0.1, depth: 5 }, /5 units deep and only 0.1 wide/],
  ])('that make no sense are refused: %#', async (crinkle, message) => {
    await expect(runShell(...(await staged(await recipeOf(crinkle))))).rejects.toThrow(message);
  });

  test('are refused on a plain simulation', async () => {
    const clips = { clip: { method: 'simulate', duration: 1, cloth: { crinkle: {} } } };
    const recipe = { model: await saved(square()), pins: [box([-1, 0.99, -1], [2, 2, 1])], clips };
    await expect(staged(recipe)).rejects.toThrow(/only a shell has .*"crinkle"/);
  });
});
