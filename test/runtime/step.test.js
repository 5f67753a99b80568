import { spawnSync } from 'node:child_process';
import fc from 'fast-check';
import { readAsset } from 'supple/core';
import { describe, expect, test } from 'vitest';
import { exactForce, exactMotion } from '../../bench/exact-step.ts';
import { bakedColumn, bakedCorpus, bakedFigure } from '../fixtures/baked.js';
import { PLACES } from '../fixtures/figure.js';
import { corpus, describeCorpus } from '../fixtures/files.js';
import { FRAME, lone, peak } from '../fixtures/motion.js';
import { missOf, ringingOf } from '../fixtures/theory.js';

const TOP = [0.15, 1, 0.1];

test('the SIMD kernel agrees with its plain twin, through blows, contacts and a grab', async () => {
  const { asset } = await bakedColumn();
  const [fast, plain] = await Promise.all(
    [true, false].map(async (simd) => {
      const { simulation, body, run } = await lone(asset, 'sway', { simd });
      expect(simulation.simd).toBe(simd);
      simulation.addCollider({ type: 'sphere', radius: 0.2, position: [-0.45, 0.9, 0] });
      body.applyImpulse([1, 0, -1], TOP);
      const early = run(0.5);
      body.grab(TOP).moveTo([0.3, 1, 0]);
      return [...early, ...run(0.5)];
    }),
  );
  expect(peak(fast)).toBeGreaterThan(0.1);
  expect(peak(fast.map((value, i) => Math.abs(value - plain[i])))).toBeLessThan(0.001);
});

test('a body gets the same bits alone as anywhere in a batch', async () => {
  const { asset } = await bakedColumn();
  const weightsAmong = async (others) => {
    const { simulation, body, run } = await lone(asset, 'sway');
    for (let i = 0; i < others; i++) simulation.add(asset).applyImpulse([i, 0, 1], TOP);
    body.applyImpulse([1, 0, -1], TOP);
    run(0.5);
    return [...body.weights];
  };
  const alone = await weightsAmong(0);
  for (const others of [1, 3, 4, 70]) expect(await weightsAmong(others)).toEqual(alone);
});

test("the linear step for faint swings keeps a character within 0.2% of size of the full step's motion", async () => {
  const { asset } = await bakedFigure();
  for (const [name, strength] of [
    ['head', 1],
    ['hand', 0.3],
    ['chest', 2],
    ['tail', 0.2],
  ]) {
    // Without sleep, every step is a full one.
    const twins = [await lone(asset), await lone(asset, undefined, { sleep: false })];
    for (const { body } of twins) body.hit(PLACES[name], [0.6, 0, -1], { strength });
    const linear = [];
    for (let frame = 0; frame < 60; frame++) {
      const [quick, full] = twins.map(({ simulation, body: { state } }) => {
        simulation.advance(FRAME);
        return state.readProbes(state.shared.workspace.probes.slice());
      });
      expect(peak(quick.map((value, i) => Math.abs(value - full[i])))).toBeLessThan(0.002);
      if (!twins[0].body.state.integrator.queued) linear.push(twins[0].body.deviation);
    }
    expect(peak(linear)).toBeGreaterThan(0.004);
  }
});

test('an undisturbed body sleeps; hit, it wakes and takes the whole impulse', async () => {
  const { asset } = await bakedColumn();
  const [sleeper, waker] = [await lone(asset, 'sway'), await lone(asset, 'sway', { sleep: false })];
  const [slept, woke] = [sleeper, waker].map(({ body, run }) => {
    run(1.3);
    const { awake } = body;
    body.applyImpulse([0.5, 0, 0], TOP);
    return { awake, swing: peak(run(0.5)) };
  });
  expect([slept.awake, woke.awake]).toEqual([false, true]);
  expect(woke.swing).toBeGreaterThan(0.03);
  expect(Math.abs(slept.swing - woke.swing)).toBeLessThan(0.001);
  // It drops no more than 0.02% of size, by an estimate that may be half the truth.
  expect(sleeper.run(3.5).findLast(Boolean)).toBeLessThan(4e-4);
  expect(sleeper.body.awake).toBe(false);
});

test('a steady force bends a limp body as far as its frequencies say', async () => {
  const { asset } = await bakedColumn();
  const { simulation, body } = await lone(asset);
  const anchor = body.anchor(TOP);
  body.tracking = 0;
  for (let frame = 0; frame < 400; frame++) {
    body.applyForce([0, 0, 0.1], anchor);
    simulation.advance(1 / 60);
  }
  const { probes, frequencies } = asset.dynamics;
  const compliance = frequencies.reduce(
    (sum, omega, k) => sum + (probes.basis[k * probes.positions.length + 3 * anchor.probe + 2] / omega) ** 2,
    0,
  );
  // It bends by a thousandth of size, and the cubic force departs from the linear one by about as much.
  expect(missOf(body.locate(anchor, [])[14] - TOP[2], 0.1 * compliance)).toBeLessThan(0.01);
});

test.each([true, false])("a limp body rings at its material's frequency and damping (sleep: %s)", async (sleep) => {
  const { asset } = await bakedColumn();
  const { simulation, body } = await lone(asset, undefined, { sleep });
  body.tracking = 0;
  body.instance.addImpulse(new Float64Array(asset.rank).with(0, 0.02));
  const path = Array.from({ length: 4 }, () => {
    simulation.advance(3 * FRAME);
    return body.state.readDeviation(new Float64Array(asset.rank))[0];
  });
  const { frequency, ratio } = ringingOf(path, 3 * FRAME);
  // Flesh has 3 Hz and a ratio of 0.1. The step errs in them by about (ωh)² / 12 and (ωh)² / 4, where (ωh)² is 0.1.
  expect(missOf(frequency, 2 * Math.PI * 3)).toBeLessThan(0.015);
  expect(missOf(ratio, 0.1)).toBeLessThan(0.04);
});

test("a mode that is too fast for the step dies away by the spectral radius of Newmark's method", async () => {
  const asset = readAsset((await bakedColumn()).bytes);
  asset.dynamics.damping = 0;
  const k = asset.rank - 1;
  const { simulation, body } = await lone(asset, undefined, { sleep: false });
  body.tracking = 0;
  body.instance.addImpulse(new Float64Array(asset.rank).with(k, 0.01));
  const path = Array.from({ length: 6 }, () => {
    simulation.advance(FRAME);
    return body.state.readDeviation(new Float64Array(asset.rank))[k];
  });
  const { frequency, ratio } = ringingOf(path.slice(2), FRAME);
  const squared = (asset.dynamics.frequencies[k] * FRAME) ** 2;
  const radius = Math.sqrt(1 - ((0.7 - 0.5) * squared) / (1 + 0.36 * squared));
  expect(radius).toBeLessThan(0.9);
  expect(missOf(Math.exp(-ratio * frequency * FRAME), radius)).toBeLessThan(0.001);
});

test.each([true, false])('a blow acts as a force during one step (sleep: %s)', async (sleep) => {
  const asset = readAsset((await bakedColumn()).bytes);
  asset.dynamics.damping = 0;
  const k = asset.rank - 1;
  const { simulation, body } = await lone(asset, undefined, { sleep });
  body.tracking = 0;
  body.instance.addImpulse(new Float64Array(asset.rank).with(k, 0.01));
  simulation.advance(FRAME);
  // Newmark's step from rest under a force of J / h. A sudden velocity of J would go 1 / β times as far.
  const expected = (0.36 * FRAME * 0.01) / (1 + 0.36 * (asset.dynamics.frequencies[k] * FRAME) ** 2);
  expect(missOf(body.state.readDeviation(new Float64Array(asset.rank))[k], expected)).toBeLessThan(0.01);
});

test.for([
  ['a character', bakedFigure, 'kick'],
  ['a keyed body', bakedColumn, 'sway'],
])('%s that is pushed, hit, bumped and posed makes next to no garbage', async ([, baked, clip]) => {
  const { path, asset } = await baked();
  expect(asset.clips).toContain(clip);
  const flags = ['--expose-gc', '--min-semi-space-size=128', '--max-semi-space-size=128'];
  // Otherwise what V8 inlines depends on the machine's load.
  flags.push('--no-concurrent-recompilation', '--interrupt-budget=20000');
  const { stdout, stderr } = spawnSync(process.execPath, [...flags, 'test/fixtures/garbage.js', path, clip], {
    encoding: 'utf8',
  });
  expect(stderr).toBe('');
  const { bytes, leastDeviation } = JSON.parse(stdout);
  expect(leastDeviation).toBeGreaterThan(0.01);
  // For each body and step; the smallest object is 16.
  expect(bytes).toBeLessThan(8);
});

function survivesAnyBlow(baked, runs) {
  test('stays bounded after any finite blows, and is back on its motion in 4 s', async () => {
    const { asset } = await baked();
    const unit = fc.tuple(...new Array(3).fill(fc.double({ min: -1, max: 1, noNaN: true })));
    const blow = fc.tuple(unit, fc.constantFrom(1, 10, 1e6, 1e300), unit);
    await fc.assert(
      fc.asyncProperty(
        fc.array(blow, { minLength: 1, maxLength: 8 }),
        fc.constantFrom(...asset.clips),
        async (blows, clip) => {
          const { body, run } = await lone(asset, clip);
          const deviations = blows.flatMap(([way, strength, place]) => {
            const point = place.map((share, axis) => asset.dynamics.centre[axis] + (share * asset.size) / 2);
            body.applyImpulse(
              way.map((share) => share * strength * asset.mass * asset.size),
              point,
            );
            return run(0.05);
          });
          deviations.push(...run(3.95));
          expect(peak(deviations)).toBeLessThan(1);
          expect(deviations.at(-1)).toBeLessThan(0.001);
        },
      ),
      { seed: 3, endOnFailure: true, numRuns: runs },
    );
  });
}

describe('the column', () => survivesAnyBlow(bakedColumn, 40));
describeCorpus.each(['beam.json', 'spot.json', 'Fox.glb'])('%s', (name) =>
  survivesAnyBlow(() => bakedCorpus(name), 25),
);

describeCorpus('the beam', () => {
  test('is within 0.5% of size of a converged double-precision step after a hard push', async () => {
    const { asset } = await bakedCorpus('beam.json');
    const { error, swing } = await exactMotion(
      asset,
      await exactForce(corpus('beam.json')),
      'circle',
      [2, 0, 2],
      [0, 0, 0],
    );
    expect(swing).toBeGreaterThan(0.1);
    expect(error).toBeLessThan(0.005);
  });
});
