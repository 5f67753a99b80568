import { readAsset } from 'supple/core';
import { expect, test } from 'vitest';
import { Shooting } from '../../../../baker/physics/spacetime/adjoint.ts';
import { unreducedProblemOf } from '../../../../baker/stages/direct/unreduced.ts';
import { dot } from '../../../../shared/algebra/vector.ts';
import { bake } from '../../../fixtures/baked.js';
import { folderWith } from '../../../fixtures/files.js';
import { box, columnRecipe, vegText } from '../../../fixtures/models.js';
import { lone, peak, times } from '../../../fixtures/motion.js';
import { draw, furthest, io } from '../../../fixtures/player.js';
import { derivative, noise, reduce, relativeError } from '../../../fixtures/reduced.js';
import { missOf } from '../../../fixtures/theory.js';

const barWith = (optimizer) => ({
  model: folderWith({ 'bar.veg': vegText({ cubes: 4 }) })('bar.veg'),
  material: { frequency: 2 },
  rank: 12,
  poses: { bent: { moves: [{ at: box([-1, 0.39, -1], [1, 1, 1]), by: [0.08, -0.01, 0] }] } },
  clips: { nod: { duration: 0.5, optimizer, keys: [{ time: 0.25, pose: 'bent' }, { time: 0.5 }] } },
});

test('the unreduced adjoint gradient agrees with finite differences', async () => {
  const { job, source, caged } = await reduce(barWith('gauss-newton'));
  const { problem, start } = await unreducedProblemOf(job, source, caged, source.clips[0]);
  const free = (vector) => problem.setting.force.weigh(vector);
  problem.targets = [problem.target(20.5, problem.stencil.position, free(noise(problem.rank, 0.02, 1)), 1e5)];
  const shooting = new Shooting(problem, start);
  const gradient = shooting.backward(shooting.forward(shooting.initial, start));
  const direction = noise(gradient.length, 1, 2).map((value, i) => (gradient[i] === 0 ? 0 : value));
  const slope = derivative((at) => [shooting.forward(at, start).objective], shooting.initial, direction, 1e-3);
  expect(relativeError([dot(gradient, direction)], slope)).toBeLessThan(1e-4);
});

test('the unreduced optimization finds the motion that the reduced one does, and it plays', async () => {
  const [full, reduced] = await Promise.all(['unreduced', 'gauss-newton'].map((optimizer) => bake(barWith(optimizer))));
  const [fullFile, reducedFile] = await Promise.all([full, reduced].map(({ bytes }) => io.readBinary(bytes)));
  const asset = readAsset(full.bytes);
  const gaps = times(0.5, 10).map((time) => furthest(draw(fullFile, 'nod', time), draw(reducedFile, 'nod', time)));
  expect(peak(gaps) / asset.size).toBeLessThan(0.01);
  // Effort goes with the square of the move, of which each may fall short by the tolerance.
  const slack = (2 * 0.005 * asset.size) / 0.08;
  expect(missOf(full.report.clips[0].effort, reduced.report.clips[0].effort)).toBeLessThan(slack);
  const { body, run } = await lone(asset, 'nod');
  body.applyImpulse([0, 0, 0.3 * asset.mass], [0, 0.4, 0]);
  expect(peak(run(0.3))).toBeGreaterThan(0.02);
});

test('it refuses a large cage', async () => {
  const { clips } = barWith('unreduced');
  const recipe = columnRecipe({
    cage: { resolution: 26 },
    clips: { nod: { ...clips.nod, keys: [{ time: 0.5, pose: 'left' }] } },
  });
  await expect(bake(recipe)).rejects.toThrow(/clip "nod".*at most 3000 tetrahedra/);
});

test('without principal components the tangents and samples are kept whole, or the rank is too small', async () => {
  const basis = { principalComponents: false, modes: false };
  // Two keys, a tangent from each of three poses to the two others, and three samples on each of four arcs.
  const { rank } = (await bake(columnRecipe({ rank: undefined, basis }))).report;
  expect(rank).toBeGreaterThan(8);
  expect(rank).toBeLessThanOrEqual(2 + 6 + 12);
  await expect(bake(columnRecipe({ rank: 4, basis }))).rejects.toThrow(/rank of 4 cannot hold.*tangents/);
});
