import { longestVector } from '../../../shared/rig/probe-skin.js';
import { InputError, QualityError } from '../../base/errors.js';
import { percent, quote } from '../../base/wording.js';
import { type Attraction, createElasticBody, displacementGradient, type ElasticBody } from '../elastic/body.js';
import { cofactors } from '../elastic/stvk.js';
import { TangentSolver } from '../elastic/tangent-solver.js';
import { fitMesh } from './fit-mesh.js';
import { FURTHEST, type LoadStep } from './loading.js';
import { poseOf, type StaticPose, solveStatics } from './statics.js';

/** A pose of the recipe, on the cage. */
export interface PoseInput {
  name: string;
  fit?: Attraction;
  steps: LoadStep[];
}

/** An element whose deformation gradient is longer than this is stretched to about three times its length. */
const HIGH_STRETCH = 3.3;

export function restPose(body: ElasticBody): StaticPose {
  return { shape: new Float64Array(body.positions.length), load: new Float64Array(body.positions.length) };
}

/** Applies each step on top of the load of those before it. */
export function solvePose(solver: TangentSolver, name: string, start: StaticPose, steps: LoadStep[]): StaticPose {
  let [pose, holding] = [start, solver];
  for (const step of steps) {
    if (step.pinned.some((held, vertex) => held !== holding.body.pinned[vertex]))
      holding = new TangentSolver(createElasticBody(solver.body, step.pinned));
    const { shape, reached } = solveStatics(holding, pose, step, FURTHEST);
    if (reached === undefined)
      throw new InputError(`pose ${quote(name)} has moves that select the same place. Keep one of them.`, step);
    if (reached < 1) {
      const fate = longestVector(shape) > FURTHEST ? `stretched to over ${FURTHEST} times its size` : 'collapsed';
      throw new QualityError(
        `pose ${quote(name)} got ${percent(reached)} of the way before the body ${fate}. Pull less far, or select a larger part.`,
        step,
      );
    }
    pose = poseOf(solver.body, shape);
  }
  return pose;
}

/** `fitError` is how far the surface stayed from the pose's mesh, as a share of size. */
function findPose(solver: TangentSolver, { name, fit, steps }: PoseInput): { pose: StaticPose; fitError: number } {
  const fitted = fit && fitMesh(solver, fit);
  const start = fitted ? poseOf(solver.body, fitted.shape) : restPose(solver.body);
  return { pose: solvePose(solver, name, start, steps), fitError: fitted?.error ?? 0 };
}

export const POSE_TASK = { name: 'pose', run: findPose };

/** Warns of elements that a pose turns inside out or stretches very far. */
export function checkStrain(
  body: ElasticBody,
  name: string,
  shape: Float64Array,
  warn: (message: string) => void,
): void {
  const [gradient, scratch] = [new Float64Array(9), new Float64Array(9)];
  const count = body.mu.length;
  let [inverted, stretched] = [0, 0];
  for (let t = 0; t < count; t++) {
    displacementGradient(body, t, shape, gradient);
    for (let i = 0; i < 9; i += 4) gradient[i] += 1;
    if (!body.thickness && cofactors(gradient, scratch) < 0) inverted++;
    if (Math.hypot(...gradient) > HIGH_STRETCH) stretched++;
  }
  const remedy = 'It may shiver or stick there: make it milder, or pull at a larger part.';
  if (inverted > 0) warn(`pose ${quote(name)} turns ${inverted} of ${count} tetrahedra inside out. ${remedy}`);
  if (stretched > 0)
    warn(
      `pose ${quote(name)} stretches ${stretched} of ${count} tetrahedra to about three times their length or more. ${remedy}`,
    );
}
