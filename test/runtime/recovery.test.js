// What stands behind the regulator, on a body that has neither gains nor damping to bring it back.
import { readAsset } from 'supple/core';
import { expect, test } from 'vitest';
import { bakedColumn } from '../fixtures/baked.js';
import { lone, peak } from '../fixtures/motion.js';

/** `damping` is in 1/s. The step itself adds ω² h / 5, which is 1.2 for the lowest mode. */
async function unregulated(damping, tracking) {
  const asset = readAsset((await bakedColumn()).bytes);
  asset.dynamics.gains.fill(0);
  asset.dynamics.damping = damping;
  const { body, run } = await lone(asset, undefined, { sleep: false });
  body.tracking = tracking;
  body.instance.addImpulse(new Float64Array(asset.rank).with(0, 0.2));
  return { deviations: run(4), rescues: body.state.integrator.rescues };
}

test('a swing that would never die away is pulled in by the recovery spring, with no reset', async () => {
  const [limp, tracked] = [await unregulated(-1.1, 0), await unregulated(-1.1, 1)];
  expect(peak(limp.deviations.slice(-20))).toBeGreaterThan(0.5 * peak(limp.deviations));
  // The spring lets go of a body that cannot sleep at 1% of size.
  expect(peak(tracked.deviations.slice(-20))).toBeLessThan(0.01);
  expect(tracked.rescues).toBe(0);
});

test('a swing that grows, with next to no spring, is reset', async () => {
  const { deviations, rescues } = await unregulated(-3, 1e-9);
  expect(peak(deviations)).toBeLessThan(0.45);
  expect([deviations.at(-1), rescues]).toEqual([0, 1]);
});
