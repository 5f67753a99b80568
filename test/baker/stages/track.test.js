import { readAsset } from 'supple/core';
import { describe, expect, test } from 'vitest';
import { GainTable } from '../../../baker/stages/track/gains.ts';
import { bake } from '../../fixtures/baked.js';
import { columnRecipe } from '../../fixtures/models.js';
import { lone, peak, times } from '../../fixtures/motion.js';

describe('the gains of one mode', () => {
  const REST = 100;

  /** The gain on position at each knot that a loop of 2 s stores. */
  function storedFor(stiffnessAt) {
    const weights = { positionCost: 100, velocityCosts: [10] };
    const table = new GainTable(Float64Array.of(REST), Float64Array.of(1), weights, 1);
    const stiffnesses = [...times(1, 120), 1].map((phase) => Float64Array.of(stiffnessAt(phase)));
    const knots = table.addClip(stiffnesses, true);
    return { knots, gains: knots.map((knot) => table.toFloats()[2 * knot]) };
  }

  test("are the rest pose's own for a clip that stays near that", () =>
    expect(storedFor((phase) => REST + Math.sin(2 * Math.PI * phase)).knots).toEqual([0]));

  test('are stored once for a pose that would buckle, and outweigh that', () => {
    const { gains } = storedFor(() => -REST);
    expect(gains).toHaveLength(1);
    expect(gains[0]).toBeGreaterThan(REST);
  });

  test('change along a clip that buckles only midway', () => {
    const { gains } = storedFor((phase) => REST * Math.cos(2 * Math.PI * phase));
    expect(gains[gains.length >> 1]).toBeGreaterThan(REST);
    expect(gains[0]).toBeLessThan(REST / 2);
  });
});

test('a slow body first gives as a limp one does, and is still back within a tenth in 1.5 s', async () => {
  const asset = readAsset((await bake(columnRecipe({ material: { frequency: 0.6 }, clips: {} }))).bytes);
  const pushWith = async (tracking) => {
    const { body, run } = await lone(asset);
    body.tracking = tracking;
    body.applyImpulse([0, 0, 0.05], [0, 1, 0]);
    return run(2.5);
  };
  const [limp, tracked] = [await pushWith(0), await pushWith(1)];
  expect(tracked[19]).toBeCloseTo(limp[19], 6);
  expect(peak(tracked.slice(90))).toBeLessThan(0.1 * peak(tracked));
  expect(peak(limp.slice(90))).toBeGreaterThan(0.3 * peak(limp));
});
