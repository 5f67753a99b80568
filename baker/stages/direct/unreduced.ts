// The optimization without a basis, to compare with.

import { addScaled, difference, dot } from '../../../shared/algebra/vector.js';
import { longestVector } from '../../../shared/rig/probe-skin.js';
import { interpolate } from '../../base/geometry/blend.js';
import { frameTimes } from '../../model/animation/frame-times.js';
import type { ClipSpec } from '../../model/recipe/clips.js';
import { guideKeys } from '../../model/recipe/guide-keys.js';
import type { WorkingBody } from '../../physics/cage/caged.js';
import { adjointDescent } from '../../physics/spacetime/adjoint.js';
import { meetKeys } from '../../physics/spacetime/plan-clip.js';
import { UnreducedForce, UnreducedProblem } from '../../physics/spacetime/unreduced-problem.js';
import type { StageContext } from '../../physics/stage-context.js';
import { mapCurve, plainSpline, shapeAt, traceCurves } from '../../physics/statics/curve.js';
import { solvePoses } from '../../physics/statics/recipe-poses.js';
import { poseOf, relax, type StaticPose } from '../../physics/statics/statics.js';
import type { Source } from '../read/result.js';
import type { DirectedMotion } from './motion/directed-motion.js';

/** Each costs seconds, and the descent gains little after these. */
const ITERATIONS = 20;
/** In units of size. */
const GUIDE_TOLERANCE = 1e-6;

/** A keyed clip's problem in the full space, the path along its curve, and the goal that `meetKeys` takes. */
export async function unreducedProblemOf(context: StageContext, source: Source, caged: WorkingBody, clip: ClipSpec) {
  const { solver, cage, damping } = caged;
  const names = clip.keys.map(({ pose }) => pose);
  const poses = await solvePoses(context, source, caged, names);
  const keys = guideKeys(clip).map(({ time, pose }) => ({ time, pose: poses.get(pose) as StaticPose }));
  const [{ curve }] = await traceCurves(context.tasks, caged, [
    { keys, period: clip.loop ? clip.duration : undefined },
  ]);
  const loads = plainSpline(
    curve,
    keys.map(({ pose }) => pose.load),
  );
  const times = frameTimes(clip.duration);
  const shapes = times.map((time) => {
    const loading = { force: shapeAt(loads, time), constraints: [] };
    return relax(solver, shapeAt(curve, time), loading, GUIDE_TOLERANCE).shape;
  });
  const force = new UnreducedForce(solver.body);
  const gravity = force.weigh(cage.positions.map((_, i) => (clip.gravity?.[i % 3] ?? 0) / source.surface.frame.size));
  const baseline = shapes.map((shape) =>
    addScaled(gravity.slice(), force.unweigh(poseOf(solver.body, shape).load), Number(clip.effort === 'dynamic')),
  );
  const setting = { force, damping, steps: times.length - 1, step: times[1], loop: clip.loop, baseline };
  const problem = new UnreducedProblem(setting);
  const visibleLength = (change: Float64Array) => longestVector(interpolate(cage.embedding, force.unweigh(change)));
  const goal = { ...clip, curve: mapCurve(curve, force.weigh), tolerance: context.recipe.tolerance, visibleLength };
  return { problem, start: problem.pathThrough(shapes.map(force.weigh)), goal };
}

export async function optimizeUnreduced(
  context: StageContext,
  source: Source,
  caged: WorkingBody,
  clip: ClipSpec,
): Promise<DirectedMotion> {
  const { problem, start, goal } = await unreducedProblemOf(context, source, caged, clip);
  const { force, steps } = problem.setting;
  const { path, effort, objective, iterations, states, history } = meetKeys(
    problem,
    goal,
    Math.sqrt(caged.modes.values[0]),
    {
      start,
      solve: (from) => adjointDescent(problem, from, { iterations: ITERATIONS }),
      canImprove: true,
    },
  );
  const frames = Array.from({ length: steps + 1 }, (_, n) => problem.at(path, n, problem.stencil.position));
  const keys = clip.keys
    .filter(({ weight }) => weight === undefined)
    .map((key) => ({
      ...key,
      errorOf: (frame: Float64Array) =>
        goal.visibleLength(difference(force.weigh(frame), shapeAt(goal.curve, key.time))),
    }));
  const trace = {
    efforts: problem.frames.map((n) => dot(states[n].residual, states[n].residual) / 2),
    objectives: history,
  };
  return { frames: frames.map(force.unweigh), root: 'none', keys, report: { effort, objective, iterations }, trace };
}
