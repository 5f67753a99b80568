import { readAsset } from 'supple/core';
import { expect, test } from 'vitest';
import { Shooting } from '../../../baker/physics/spacetime/adjoint.ts';
import { createProblem } from '../../../baker/physics/spacetime/plan-clip.ts';
import { dot } from '../../../shared/algebra/vector.ts';
import { BETA, GAMMA, STEP } from '../../../shared/newmark.ts';
import { bake } from '../../fixtures/baked.js';
import { COLUMN_CLIPS, columnRecipe, TOP } from '../../fixtures/models.js';
import { lone, peak } from '../../fixtures/motion.js';
import { derivative, noise, reduce, relativeError } from '../../fixtures/reduced.js';

const withClip = (name, changes) => ({ clips: { [name]: { ...COLUMN_CLIPS.clips[name], ...changes } } });

test.each(['nod', 'sway'])('the adjoint gradient of "%s" agrees with finite differences', async (name) => {
  const { body, clips } = await reduce(columnRecipe(withClip(name)));
  const { problem, start } = createProblem(body, clips[0].goal);
  problem.targets = [problem.target(20.5, problem.stencil.position, noise(problem.rank, 0.02, 1), 1e5)];
  const shooting = new Shooting(problem, start);
  const gradient = shooting.backward(shooting.forward(shooting.initial, start));
  for (const seed of [2, 3]) {
    const direction = noise(gradient.length, 1, seed);
    const slope = derivative((at) => [shooting.forward(at, start).objective], shooting.initial, direction, 1e-3);
    expect(relativeError([dot(gradient, direction)], slope)).toBeLessThan(1e-4);
  }
});

test.each(['nod', 'sway'])('both optimizers reach the same objective for a mild "%s"', async (name) => {
  const poses = {
    left: { moves: [{ at: TOP, by: [-0.05, 0, 0] }] },
    front: { moves: [{ at: TOP, by: [0, 0, 0.05] }] },
  };
  const objectiveBy = async (optimizer) =>
    (await bake(columnRecipe({ rank: 6, poses, ...withClip(name, { optimizer }) }))).report.clips[0].objective;
  expect(Math.abs((await objectiveBy('adjoint')) / (await objectiveBy('gauss-newton')) - 1)).toBeLessThan(0.01);
});

test("a planned clip obeys Newmark's update rules and the equation of motion", async () => {
  const { body, clips } = await reduce(columnRecipe(withClip('nod')));
  const { states, controls } = clips[0].plan;
  const { rank } = body.force;
  let [velocity, acceleration] = [new Float64Array(rank), new Float64Array(rank)];
  for (let n = 1; n < states.length; n++) {
    const next = states[n].position.map(
      (z, k) =>
        (z - states[n - 1].position[k] - STEP * velocity[k] - (0.5 - BETA) * STEP * STEP * acceleration[k]) /
        (BETA * STEP * STEP),
    );
    velocity = velocity.map((v, k) => v + STEP * ((1 - GAMMA) * acceleration[k] + GAMMA * next[k]));
    acceleration = next;
    const needed = states[n].force.map((elastic, k) => acceleration[k] + body.damping * velocity[k] + elastic);
    expect(relativeError(controls.subarray(n * rank, (n + 1) * rank), needed)).toBeLessThan(1e-6);
  }
});

test('"effort": "total" uses less control than the default, which does not count what holds the poses', async () => {
  const controlOf = async (effort) =>
    Math.hypot(...(await reduce(columnRecipe(withClip('sway', { effort })))).clips[0].plan.controls);
  expect(await controlOf('total')).toBeLessThan(0.9 * (await controlOf('dynamic')));
});

test('a pose that stretches the body by over half replays as baked, in both kernels', async () => {
  const poses = { long: { moves: [{ at: TOP, by: [0, 0.6, 0] }] } };
  const clips = {
    pull: {
      duration: 1,
      loop: true,
      keys: [
        { time: 0, pose: 'rest' },
        { time: 0.5, pose: 'long' },
      ],
    },
  };
  const asset = readAsset((await bake(columnRecipe({ rank: 24, poses, clips }))).bytes);
  for (const simd of [true, false])
    expect(peak((await lone(asset, 'pull', { sleep: false, simd })).run(3))).toBeLessThan(1e-4);
});

test('the weight of the keys rises until a tighter tolerance is met', async () => {
  const errorAt = async (tolerance) =>
    (await bake(columnRecipe({ tolerance, ...withClip('sway', { effort: 'total' }) }))).report.clips[0].keyError;
  expect(await errorAt(0.05)).toBeGreaterThan(2e-4);
  expect(await errorAt(2e-4)).toBeLessThan(2e-4);
});
