import { addScaled, dot, flatten } from '../../../shared/algebra/vector.js';
import { clipStep } from '../../../shared/format/dynamics.js';
import { QualityError } from '../../base/errors.js';
import { quote } from '../../base/wording.js';
import { stepCount } from '../../model/animation/frame-times.js';
import type { ClipRecipe } from '../../model/recipe/schema.js';
import type { ReducedBody } from '../reduced/reduced-body.js';
import { type Curve, shapeAt } from '../statics/curve.js';
import type { KeyGoal } from './conditions.js';
import { sampleGuide } from './guide.js';
import { type MethodChoice, methodOf, type PathMethod } from './methods.js';
import { type Evaluated, type Force, type FrameState, type Path, type Solution, SpaceTimeProblem } from './problem.js';

export interface ClipGoal extends MethodChoice, Pick<ClipRecipe, 'effort'> {
  name: string;
  duration: number;
  loop: boolean;
  /** In reduced coordinates. */
  curve: Curve;
  /** Where the curve must be met. */
  keys: KeyGoal[];
  /** A steady load that costs no effort. */
  load?: Float64Array;
  startVelocity?: Float64Array;
  /** The matrix by which the velocity at the end is squared, if only a part must come to a standstill. */
  stopping?: Float64Array;
  /** For each frame of an authored clip: the rig's inertial force. */
  inertia?: Float64Array[];
  tolerance: number;
  /** How far the visible surface moves, as a share of size, for a change of z at a time. */
  visibleLength(change: Float64Array, time: number): number;
  /** Sees the first guess, each iteration and the result. It may throw to stop them. */
  watch?(attempt: Attempt): void;
}

/** A motion on the optimizer's way. */
export interface Attempt {
  /** For each frame: z, and half the squared control. */
  positions: Float64Array[];
  efforts: number[];
  effort: number;
  keyError: number;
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
  /** See `ClipTrace`. */
  efforts: number[];
  objectives: number[];
}

/** Keys are met within this share of the tolerance, which leaves room for the rounding in the file. */
const MARGIN = 0.7;
const MAX_RAISES = 8;
/** The weight of the key z = 0 on each second of an authored clip, in units of the lowest mode's ω⁴. */
const WEAK_KEY = 0.02;

/** A clip's problem, still without targets, and the path along the curve from which to start. */
export function createProblem(
  { force, damping, modalDamping }: ReducedBody,
  goal: ClipGoal,
): { problem: SpaceTimeProblem; start: Path } {
  const steps = stepCount(goal.duration);
  const step = clipStep({ duration: goal.duration, steps });
  const times = Array.from({ length: steps + 1 }, (_, frame) => frame * step);
  const { positions, loads } = sampleGuide(force, goal.curve, times);
  const baseline = goal.effort === 'dynamic' ? loads : loads.map((load) => load.fill(0));
  for (const [frame, inertia] of goal.inertia?.entries() ?? []) addScaled(baseline[frame], inertia, 1);
  for (const load of baseline) if (goal.load) addScaled(load, goal.load, 1);
  const problem = new SpaceTimeProblem({ force, damping, modalDamping, steps, step, loop: goal.loop, baseline });
  const start = problem.pathThrough(positions);
  // Points on a straight line have no acceleration; `middle` is where on it the first frame lies.
  const middle = problem.stencil.position[1] + 2 * problem.stencil.position[2];
  for (let point = 0; goal.startVelocity && point < problem.fixedPoints; point++)
    addScaled(start[point], goal.startVelocity, (point - middle) * step);
  return { problem, start };
}

/** In rad/s. A control that moves the body by e within a time 1/pace costs about pace³ e². */
function paceOf({ setting }: SpaceTimeProblem<Force>, { keys }: ClipGoal, frequency: number): number {
  return Math.max(frequency, (Math.PI * Math.max(1, keys.length)) / (setting.steps * setting.step));
}

function attemptOf(problem: SpaceTimeProblem<Force>, { path, states, effort }: Evaluated, keyError: number): Attempt {
  const frames = Array.from({ length: problem.setting.steps + 1 }, (_, frame) => frame);
  return {
    positions: frames.map((frame) => problem.at(path, frame, problem.stencil.position)),
    efforts: problem.frames.map((frame) => dot(states[frame].residual, states[frame].residual) / 2),
    effort,
    keyError,
  };
}

/** Solves, raising the weight of the keys until they are met or more weight is no use. `frequency` is in rad/s. */
export function meetKeys(
  problem: SpaceTimeProblem<Force>,
  goal: ClipGoal,
  frequency: number,
  method: PathMethod,
): Solution {
  const { steps, step } = problem.setting;
  const { position, velocity } = problem.stencil;
  const keyAt = (time: number, weight: number) =>
    problem.target(time / step, position, shapeAt(goal.curve, time), weight);
  const weak = goal.inertia ? problem.frames.map((frame) => keyAt(frame * step, WEAK_KEY * frequency ** 4 * step)) : [];
  const pace = paceOf(problem, goal, frequency);
  const still = new Float64Array(problem.rank);

  const firstWeight = 30 * pace ** 3;
  let weight = firstWeight;
  const targetOf = (key: KeyGoal, time = key.time) => ({
    ...keyAt(time, key.weight === undefined ? weight : key.weight * firstWeight),
    metric: key.part?.metric,
  });
  // A keyed clip ends as its last keys ask, and an authored one on its animation.
  const last = goal.inertia ? [] : goal.keys.filter(({ time }) => time === goal.keys.at(-1)?.time);
  const history: number[] = [];
  for (let raises = 0, iterations = 0, path = method.start; ; raises++) {
    const keys = goal.keys.map((key) => targetOf(key));
    // A clip that does not loop is held at its end, so it must arrive there at rest.
    const held = last.length > 0 ? last.map((key) => targetOf(key, steps * step)) : [keyAt(steps * step, weight)];
    const stop = { ...problem.target(steps, velocity, still, weight / pace ** 2), metric: goal.stopping };
    problem.targets = [...keys, ...(goal.loop ? [] : [...held, stop]), ...weak];
    const keyErrorOf = (motion: Path) =>
      Math.max(
        0,
        ...goal.keys.map((key, i) => {
          const miss = problem.miss(motion, keys[i]);
          return key.weight === undefined ? (key.part?.length(miss) ?? goal.visibleLength(miss, key.time)) : 0;
        }),
      );
    problem.onIteration =
      goal.watch && ((reached) => goal.watch?.(attemptOf(problem, reached, keyErrorOf(reached.path))));
    if (raises === 0) problem.onIteration?.(problem.evaluate(path));
    const solution = method.solve(path, raises);
    if (!Number.isFinite(solution.objective)) {
      throw new QualityError(
        `clip ${quote(goal.name)} cannot be solved: its motion grows without bound. Make its poses milder, lessen its "gravity" or "start", or leave "guess" out.`,
        { path: ['clips', goal.name] },
      );
    }
    path = solution.path;
    iterations += solution.iterations;
    history.push(...solution.history);
    if (solution.iterations === 0) problem.onIteration?.(solution);
    const excess = keyErrorOf(path) / (MARGIN * goal.tolerance);
    if (!(excess > 1 && method.canImprove && raises < MAX_RAISES)) return { ...solution, iterations, history };
    weight *= Math.min(30, Math.max(3, 2 * excess));
  }
}

/** Finds a clip's motion, by default the one of least effort, and its controls. */
export function planClip(body: ReducedBody, goal: ClipGoal): Plan {
  const { problem, start } = createProblem(body, goal);
  const { steps } = problem.setting;
  const pace = paceOf(problem, goal, body.frequency);
  const method = methodOf(goal, problem, { guide: start, curve: goal.curve, pace });
  const { path, effort, objective, iterations, history } = meetKeys(problem, goal, body.frequency, method);
  const frames = Array.from({ length: steps + 1 }, (_, frame) => frame);
  const states = problem.statesAt(path, frames);
  const controls = frames.map((frame) => addScaled(problem.inertiaAt(path, frame), states[frame].force, 1));
  return {
    steps,
    path: flatten(Array.from({ length: steps + 3 }, (_, point) => path[point % path.length])),
    controls: flatten(controls),
    states,
    effort,
    objective,
    iterations,
    efforts: states.map(({ residual }) => dot(residual, residual) / 2),
    objectives: history,
  };
}
