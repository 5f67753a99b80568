import { expect, test } from 'vitest';
import { stiffened, weighByMass } from '../../../baker/physics/elastic/body.ts';
import { evaluateStvk } from '../../../baker/physics/elastic/stvk.ts';
import { ConstrainedSolver } from '../../../baker/physics/statics/newton-step.ts';
import { posesStage } from '../../../baker/stages/poses/poses-stage.ts';
import { difference, dot, maxAbs } from '../../../shared/algebra/vector.ts';
import { folderWith } from '../../fixtures/files.js';
import { beamText, box } from '../../fixtures/models.js';
import { staged } from '../../fixtures/sheets.js';

const level = (y) => box([-1, y - 0.001, -1], [1, y + 0.001, 1]);
const beam = (fields) =>
  staged({ model: folderWith({ 'beam.veg': beamText(1, 12) })('beam.veg'), pins: [level(0)], rank: 8, ...fields });

test("Newton's step is found on the factorization of another stiffness", async () => {
  const [, , { solver, body }] = await beam();
  solver.factorAtRest();
  const factors = body.mu.map((_, t) => 2 + Math.sin(t));
  const rest = new Float64Array(body.positions.length);
  evaluateStvk(stiffened(body, factors), rest, { stiffness: solver.stiffness });
  const load = weighByMass(
    body,
    rest.map(() => 1),
  );
  const { step } = new ConstrainedSolver(solver, []).newtonStep(load);
  const lengthOf = (force) => Math.sqrt(dot(force, solver.solve(force)));
  expect(lengthOf(difference(load, solver.stiffness.multiply(step)))).toBeLessThan(0.05 * lengthOf(load));
});

test('the curve to a key that only its moves keep from buckling stays near the blend', async () => {
  const moves = [0.25, 0.5, 0.75, 1].map((y) => ({ at: level(y), by: [0.05 * y * y, -0.1 * y, 0] }));
  const clips = { press: { duration: 1, keys: [{ time: 1, pose: 'pressed' }] } };
  const posed = await posesStage(...(await beam({ poses: { pressed: { moves } }, clips })));
  const [bends] = posed.clips[0].curve.bends;
  expect(bends).toHaveLength(3);
  for (const bend of bends) expect(maxAbs(bend)).toBeLessThan(0.05);
});
