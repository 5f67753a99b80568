import { expect, test } from 'vitest';
import { adjointDescent } from '../../baker/physics/spacetime/adjoint.ts';
import { gaussNewton } from '../../baker/physics/spacetime/gauss-newton.ts';
import { createProblem, meetKeys } from '../../baker/physics/spacetime/plan-clip.ts';
import { corpus, describeCorpus } from '../fixtures/files.js';
import { reduce } from '../fixtures/reduced.js';

describeCorpus('the large poses of beam.json, at its full rank', () => {
  // From the first guess the adjoint method needs some 700 iterations, so that run is left to the benchmark.
  test("the paper's optimizer cannot improve on Gauss-Newton's motion, though it does on the first guess", async () => {
    const { body, clips } = await reduce(corpus('beam.json'));
    const { problem, start } = createProblem(body, clips[0].goal);
    const solve = (from) => gaussNewton(problem, from);
    const best = meetKeys(problem, clips[0].goal, body.frequency, { start, solve, canImprove: true });
    const descended = (from) => adjointDescent(problem, from, { iterations: 15 }).objective;
    expect(problem.rank).toBe(24);
    expect(descended(best.path) / best.objective).toBeGreaterThan(0.999);
    const early = descended(start);
    expect(early).toBeLessThan(0.1 * problem.evaluate(start).objective);
    expect(early).toBeGreaterThan(best.objective);
  });
});
