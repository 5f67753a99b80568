import { addScaled, combine } from '../../shared/algebra/vector.js';
import { clipStep } from '../../shared/format/dynamics.js';
import { STEP } from '../../shared/newmark.js';
import type { ReducedForce } from '../cubic/reduced-force.js';
import { type Curve, shapeAt } from '../poses/curve.js';
import type { ClipRecipe } from '../recipe/schema.js';
import { adjointDescent } from './adjoint.js';
import { pdPath, splinePath } from './baselines.js';
import type { KeyGoal } from './conditions.js';
import { gaussNewton } from './gauss-newton.js';
import { sampleGuide } from './guide.js';
import { type FrameState, flatten, type Optimizer, type Path, SpaceTimeProblem } from './problem.js';

export interface ReducedBody {
  force: ReducedForce;
  damping: number;
  /** Of the lowest mode, in rad/s. */
  frequency: number;
}

export interface ClipGoal extends Pick<ClipRecipe, 'effort' | 'optimizer' | 'method' | 'guess' | 'pd'> {
  duration: number;
  loop: boolean;
  /** In reduced coordinates. */
  curve: Curve;
  /** Where the curve must be met. */
  keys: KeyGoal[];
  /** A steady load that costs no effort. */
  load?: Float64Array;
  startVelocity?: Float64Array;
  /** For each frame of an authored clip: the rig's inertial force. */
  inertia?: Float64Array[];
  tolerance: number;
  /** How far the visible surface moves, as a share of size, for a change of z at a time. */
  visibleLength(change: Float64Array, time: number): number;
}

export interface Plan {
  steps: number;
  /** As the file stores them; see `Clip`. */
  path: Float64Array;
  controls: Float64Array;
  /** For each of the `steps + 1` frames. */
  states: FrameState[];
  effort: number;
  objective: number;
  iterations: number;
}

const OPTIMIZERS: Record<ClipGoal['optimizer'], Optimizer> = {
  'gauss-newton': gaussNewton,
  adjoint: adjointDescent,
  steepest: (problem, start) => adjointDescent(problem, start, false),
};
/** Keys are met within this share of the tolerance, which leaves room for the rounding in the file. */
const MARGIN = 0.7;
const MAX_RAISES = 8;
/** A PD controller without given gains starts at the body's own frequency, and is firmed by this until the keys are met. */
const PD_FIRMING = 1.8;
/** The weight of the key z = 0 on each second of an authored clip, in units of the lowest mode's ω⁴. */
const WEAK_KEY = 0.02;

export function stepCount(duration: number): number {
  return Math.max(3, Math.round(duration / STEP));
}

/** A clip's problem, still without targets, and the path along the curve from which to start. */
export function createProblem(
  { force, damping }: ReducedBody,
  goal: ClipGoal,
): { problem: SpaceTimeProblem; start: Path } {
  const steps = stepCount(goal.duration);
  const step = clipStep({ duration: goal.duration, steps });
  const times = Array.from({ length: steps + 1 }, (_, frame) => frame * step);
  const { positions, loads } = sampleGuide(force, goal.curve, times);
  const baseline = goal.effort === 'dynamic' ? loads : loads.map((load) => load.fill(0));
  for (const [frame, inertia] of goal.inertia?.entries() ?? []) addScaled(baseline[frame], inertia, 1);
  for (const load of baseline) if (goal.load) addScaled(load, goal.load, 1);
  const problem = new SpaceTimeProblem({ force, damping, steps, step, loop: goal.loop, baseline });
  const start = problem.pathThrough(positions);
  // Points on a straight line have no acceleration; `middle` is where on it the first frame lies.
  const middle = problem.stencil.position[1] + 2 * problem.stencil.position[2];
  for (let point = 0; goal.startVelocity && point < problem.fixedPoints; point++)
    addScaled(start[point], goal.startVelocity, (point - middle) * step);
  return { problem, start };
}

/** Finds the least-effort motion, raising the weight of the keys until they are met or more weight is no use. */
export function planClip(body: ReducedBody, goal: ClipGoal): Plan {
  const { problem, start } = createProblem(body, goal);
  const { steps, step } = problem.setting;
  const { position, velocity, inertia } = problem.stencil;
  const keyAt = (time: number, weight: number) =>
    problem.target(time / step, position, shapeAt(goal.curve, time), weight);
  const weak = goal.inertia
    ? problem.frames.map((frame) => keyAt(frame * step, WEAK_KEY * body.frequency ** 4 * step))
    : [];
  // A control that moves the body by e within a time 1/pace costs about pace³ e².
  const pace = Math.max(body.frequency, (Math.PI * Math.max(1, goal.keys.length)) / (steps * step));
  const still = new Float64Array(problem.rank);

  const firstWeight = 30 * pace ** 3;
  let weight = firstWeight;
  const targetOf = (key: KeyGoal, time = key.time) => ({
    ...keyAt(time, key.weight === undefined ? weight : key.weight * firstWeight),
    metric: key.part?.metric,
  });
  // A keyed clip ends as its last keys ask, and an authored one on its animation.
  const last = goal.inertia ? [] : goal.keys.filter(({ time }) => time === goal.keys.at(-1)?.time);
  const pdGains = (raises: number) => ({
    frequency: goal.pd?.frequency ?? (pace * PD_FIRMING ** raises) / (2 * Math.PI),
    damping: goal.pd?.damping ?? 1,
  });
  let path = start;
  if (goal.guess !== 'curve')
    path = pdPath(problem, start, goal.guess === 'pd' ? pdGains(1) : { frequency: 0, damping: 0 });
  const solve = (raises: number) => {
    if (goal.method === 'optimal') return OPTIMIZERS[goal.optimizer](problem, path);
    const baseline = goal.method === 'pd' ? pdPath(problem, start, pdGains(raises)) : splinePath(problem, goal.curve);
    return { ...problem.evaluate(baseline), iterations: 0 };
  };
  const canImprove = goal.method === 'optimal' || (goal.method === 'pd' && goal.pd?.frequency === undefined);
  for (let raises = 0, iterations = 0; ; raises++) {
    const keys = goal.keys.map((key) => targetOf(key));
    // A clip that does not loop is held at its end, so it must arrive there at rest.
    const held = last.length > 0 ? last.map((key) => targetOf(key, steps * step)) : [keyAt(steps * step, weight)];
    const ending = goal.loop ? [] : [...held, problem.target(steps, velocity, still, weight / pace ** 2)];
    problem.targets = [...keys, ...ending, ...weak];
    const solution = solve(raises);
    path = solution.path;
    iterations += solution.iterations;
    const errors = goal.keys.map((key, i) => {
      const miss = problem.miss(path, keys[i]);
      return key.weight === undefined ? (key.part?.length(miss) ?? goal.visibleLength(miss, key.time)) : 0;
    });
    const excess = Math.max(0, ...errors) / (MARGIN * goal.tolerance);
    if (excess > 1 && canImprove && raises < MAX_RAISES) {
      weight *= Math.min(30, Math.max(3, 2 * excess));
      continue;
    }
    const frames = Array.from({ length: steps + 1 }, (_, frame) => frame);
    const states = problem.statesAt(path, frames);
    return {
      steps,
      path: flatten(Array.from({ length: steps + 3 }, (_, point) => path[point % path.length])),
      controls: flatten(
        frames.map((frame) => combine([problem.at(path, frame, inertia), states[frame].force], [1, 1])),
      ),
      states,
      effort: solution.effort,
      objective: solution.objective,
      iterations,
    };
  }
}
