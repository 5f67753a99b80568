// The springs of a character's joints, beside their closed forms.
import { readAsset } from 'supple/core';
import { beforeAll, describe, expect, test } from 'vitest';
import { bake } from '../../fixtures/baked.js';
import { boxRig, figureRecipe } from '../../fixtures/figure.js';
import { FRAME, lone } from '../../fixtures/motion.js';
import { missOf, ringingOf } from '../../fixtures/theory.js';

describe('a tower of four bones', () => {
  const HERTZ = 1.3;
  const bones = [0, 1, 2, 3].map((i) => [`${i}`, `${i - 1}`, [0, 0.1 + 0.4 * i, 0], [0, 0.3 + 0.4 * i, 0], 0.1]);
  let asset, report;

  beforeAll(async () => {
    const fields = { cage: { resolution: 14 }, material: { preset: 'character', frequency: HERTZ } };
    const baked = await bake(await figureRecipe(fields, boxRig(bones).document));
    [asset, report] = [readAsset(baked.bytes), baked.report];
  });

  /** The reduced state in which it comes to rest, with no regulator, while `push` acts in each frame. */
  async function settled(push) {
    const { simulation, body } = await lone(asset, undefined, { sleep: false });
    body.tracking = 0;
    for (let frame = 0; frame < 420; frame++) {
      push(body, simulation);
      simulation.advance(FRAME);
    }
    return body.state.readDeviation(new Float64Array(asset.rank));
  }
  const dot = (a, b) => a.reduce((sum, value, k) => sum + value * b[k], 0);

  test('is held at its base', () => {
    expect(report.stance).toMatch(/^stands on "0";/);
    const { basis } = asset.dynamics.rig.turns;
    expect(basis.subarray(0, 6 * asset.rank).some(Boolean)).toBe(false);
  });

  test("has the material's frequency by Rayleigh's quotient, when it is shaken on the level", async () => {
    const z = await settled((_, simulation) => simulation.setGravityChange([0.1, 0, 0]));
    const strains = z.map((value, k) => value * asset.dynamics.frequencies[k]);
    expect(missOf(Math.sqrt(dot(strains, strains) / dot(z, z)), 2 * Math.PI * HERTZ)).toBeLessThan(0.01);
  });

  test('hardens with the cube of a turn, so that a joint is twice as stiff at its limit', async () => {
    const { joints, basis } = asset.dynamics.rig.turns;
    const [limit] = joints.at(-1).limits;
    // The top joint's twist for a unit of each mode, which is also the force of a unit torque on that joint.
    const row = 6 * (joints.length - 1) + 1;
    const twist = Float64Array.from(basis.subarray(row * asset.rank, (row + 1) * asset.rank));
    const compliance = twist.reduce((sum, value, k) => sum + (value / asset.dynamics.frequencies[k]) ** 2, 0);
    for (const share of [0.1, 0.5, 1]) {
      const torque = (limit * (share + share ** 3)) / compliance;
      const z = await settled((body) => body.instance.addForce(twist.map((value) => torque * value)));
      expect(missOf(dot(twist, z), share * limit)).toBeLessThan(0.01);
    }
  });

  test('is damped 2.6 times as much with its regulator as without', async () => {
    const dampingWith = async (tracking) => {
      const { simulation, body } = await lone(asset, undefined, { sleep: false });
      body.tracking = tracking;
      body.instance.addImpulse(new Float64Array(asset.rank).with(0, 1e-2));
      // A slow body's regulator stands back at first.
      simulation.advance(30 * FRAME);
      const path = Array.from({ length: 4 }, () => {
        simulation.advance(3 * FRAME);
        return body.state.readDeviation(new Float64Array(asset.rank))[0];
      });
      const { frequency, ratio } = ringingOf(path, 3 * FRAME);
      return 2 * frequency * ratio;
    };
    // The step's own damping, a fourteenth of the whole, is not raised; and the cost of position adds about as much.
    expect(missOf((await dampingWith(1)) / (await dampingWith(0)), 2.6)).toBeLessThan(0.1);
  });
});

test('a joint is stiffer where skin spans it', async () => {
  const bones = [0, 1, 2, 3].map((i) => [`${i}`, `${i - 1}`, [0, 0.1 + 0.4 * i, 0], [0, 0.25 + 0.4 * i, 0], 0.1]);
  const { document } = boxRig(bones);
  /** How far a torque about x turns the top joint, beside the one below it. */
  const giveOfTop = async () => {
    const fields = { cage: { resolution: 14 }, material: { preset: 'character' } };
    const { rank, frequencies, rig } = readAsset((await bake(await figureRecipe(fields, document))).bytes).dynamics;
    const [top, below] = [3, 2].map((joint) =>
      frequencies.reduce((sum, omega, k) => sum + (rig.turns.basis[6 * joint * rank + k] / omega) ** 2, 0),
    );
    return top / below;
  };
  const bare = await giveOfTop();
  // A sleeve from the upper corners of the third box to the lower ones of the fourth.
  const ring = [0, 1, 5, 4];
  const sleeve = ring.flatMap((corner, i) => {
    const next = ring[(i + 1) % 4];
    return [18 + corner, 24 + corner, 24 + next, 18 + corner, 24 + next, 18 + next];
  });
  const indices = document.getRoot().listMeshes()[0].listPrimitives()[0].getIndices();
  indices.setArray(Uint16Array.of(...indices.getArray(), ...sleeve));
  // The little mass that the sleeve adds accounts for a few hundredths at most.
  expect(await giveOfTop()).toBeLessThan(0.95 * bare);
});
