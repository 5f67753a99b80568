// The springs of a character's joints, beside their closed forms.
import { quat } from 'gl-matrix';
import { readAsset } from 'supple/core';
import { beforeAll, describe, expect, test } from 'vitest';
import { restBonesOf } from '../../../baker/stages/joints/freedoms.ts';
import { symmetricEigen } from '../../../shared/algebra/symmetric-eigen.ts';
import { JointForces } from '../../../shared/rig/joint-forces.ts';
import { bake } from '../../fixtures/baked.js';
import { boxRig, figureRecipe } from '../../fixtures/figure.js';
import { animate } from '../../fixtures/models.js';
import { FRAME, lone, peak, times } from '../../fixtures/motion.js';
import { draw, furthest, io } from '../../fixtures/player.js';
import { triples } from '../../fixtures/sheets.js';
import { missOf, ringingOf } from '../../fixtures/theory.js';

const TOWER = [0, 1, 2, 3].map((i) => [`${i}`, `${i - 1}`, [0, 0.1 + 0.4 * i, 0], [0, 0.3 + 0.4 * i, 0], 0.1]);

describe('a tower of four bones', () => {
  const HERTZ = 1.3;
  const towerRecipe = (changes) =>
    figureRecipe(
      { cage: { resolution: 14 }, material: { preset: 'character', frequency: HERTZ }, ...changes },
      boxRig(TOWER).document,
    );
  let asset, report;

  beforeAll(async () => {
    const baked = await bake(await towerRecipe());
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

  test('keeps, at a lower rank, as much of the energy of pushes as any basis can', async () => {
    const fewer = readAsset((await bake(await towerRecipe({ rank: 4 }))).bytes);
    const { probes } = asset.dynamics;
    /** For a push along each axis at each probe: the modes' strains, whose squares sum to its energy. */
    const strainsIn = ({ rank, dynamics: { rig, frequencies } }) => {
      const forces = new JointForces(rig, rig.turns);
      return triples(probes.positions).flatMap((place, probe) =>
        [0, 1, 2].map((axis) => {
          forces.add(probes.bones[4 * probe], [0, 0, 0].with(axis, 1), [...place, 1]);
          return forces.flush(restBonesOf(rig), new Float64Array(rank)).map((force, k) => force / frequencies[k]);
        }),
      );
    };
    const [whole, kept] = [asset, fewer].map(strainsIn);
    const energies = whole.map((strains) => dot(strains, strains) || 1);
    const sumOver = (term) => energies.reduce((sum, energy, i) => sum + term(i) / energy, 0);
    // Eckart and Young: the most is the sum of the largest eigenvalues of the pushes' covariance.
    const { rank } = asset;
    const covariance = new Float64Array(rank * rank).map((_, n) =>
      sumOver((i) => whole[i][n % rank] * whole[i][Math.floor(n / rank)]),
    );
    const most = symmetricEigen(covariance, rank)
      .values.slice(-4)
      .reduce((sum, value) => sum + value);
    expect(
      missOf(
        sumOver((i) => dot(kept[i], kept[i])),
        most,
      ),
    ).toBeLessThan(0.01);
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

test("a character's follow-through levels off at 2.2% of size", async () => {
  const { document, nodes } = boxRig(TOWER);
  const moments = [...times(1, 30), 1];
  const turns = moments.map((time) => quat.fromEuler([], 50 * Math.sin(4 * Math.PI * time), 0, 0));
  animate(document, document.createAnimation('thrash'), nodes.get('1'), 'rotation', moments, turns);
  const { bytes } = await bake(
    await figureRecipe({ cage: { resolution: 14 }, material: { preset: 'character' } }, document),
  );
  const baked = await io.readBinary(bytes);
  const added = peak(times(1, 30).map((time) => furthest(draw(baked, 'thrash', time), draw(document, 'thrash', time))));
  expect(missOf(added / readAsset(bytes).size, 0.022)).toBeLessThan(0.1);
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
