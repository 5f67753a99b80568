import {
  addScaled,
  combine,
  difference,
  dot,
  flatten,
  maxAbs,
  scaled,
  unflatten,
} from '../../../shared/algebra/vector.js';
import type { Evaluated, Force, FrameState, Path, Solution, SpaceTimeProblem } from './problem.js';

const NEWTON_ITERATIONS = 20;
const NEWTON_TOLERANCE = 1e-11;
const MAX_ITERATIONS = 1500;
/** It stops when this many iterations gain less than `TOLERANCE` of the objective. */
const STALL_ITERATIONS = 40;
const TOLERANCE = 5e-4;

/**
 * The objective as a function of the controls, with its exact gradient by the adjoint of the Newmark step
 * (Barbič et al. 2009, appendix A).
 *
 * A loop's first two control points are variables too. Its last two controls are not: they are whatever closes it.
 */
export class Shooting {
  /** The variables that give the starting path. */
  readonly initial: Float64Array;
  private readonly simulated: number[];
  private readonly closing: number[];
  private readonly first: FrameState;

  constructor(
    private readonly problem: SpaceTimeProblem<Force>,
    private readonly start: Path,
  ) {
    const { states } = problem.evaluate(start);
    const count = problem.setting.loop ? problem.frames.length - 2 : problem.frames.length;
    this.simulated = problem.frames.slice(0, count);
    this.closing = problem.frames.slice(count);
    this.first = states[problem.frames[0]];
    const shifts = this.closing.map(() => new Float64Array(problem.rank));
    this.initial = flatten([...this.simulated.map((frame) => states[frame].residual), ...shifts]);
  }

  /** Simulates. `near` is a similar path, from which each step's Newton iteration starts. Undefined if one fails. */
  forward(variables: Float64Array, near: Path): Evaluated | undefined {
    const { problem } = this;
    const controls = unflatten(variables, problem.rank);
    const path = this.start.slice();
    // The starting points are scaled as forces, so that all variables are alike.
    for (const [point, shift] of controls.slice(this.simulated.length).entries()) {
      path[point] = addScaled(problem.divide(this.first, shift), path[point], 1);
    }
    const states: FrameState[] = [];
    for (const [n, frame] of this.simulated.entries()) {
      const last = frame + 2;
      const points = [near[last], path[last - 1], near[last - 1], path[last - 2], near[last - 2]];
      path[last] = combine(points, [1, 2, -2, -1, 1]);
      for (let iteration = 0; ; iteration++) {
        [states[frame]] = problem.statesAt(path, [frame]);
        const correction = problem.divide(states[frame], difference(states[frame].residual, controls[n]));
        if (maxAbs(correction) < NEWTON_TOLERANCE) break;
        if (iteration === NEWTON_ITERATIONS) return undefined;
        addScaled(path[last], correction, -1);
      }
    }
    for (const [i, state] of problem.statesAt(path, this.closing).entries()) states[this.closing[i]] = state;
    return problem.score(path, states);
  }

  backward({ path, states }: Evaluated): Float64Array {
    const { problem } = this;
    const { step } = problem.setting;
    const byPoints = problem.targetGradient(path);
    for (const frame of this.closing) problem.pullBack(frame, states[frame], states[frame].residual, step, byPoints);
    const byControls = this.simulated.toReversed().map((frame) => {
      const adjoint = problem.divide(states[frame], byPoints[frame + 2]);
      problem.pullBack(frame, states[frame], adjoint, -1, byPoints);
      return addScaled(adjoint, states[frame].residual, step);
    });
    return flatten([
      ...byControls.reverse(),
      ...this.closing.map((_, point) => problem.divide(this.first, byPoints[point])),
    ]);
  }
}

/** The minimum along a direction, by parabolas through the start, its slope and the last trial. */
function lineSearch(
  shooting: Shooting,
  from: Evaluated,
  variables: Float64Array,
  direction: Float64Array,
  slope: number,
  guess: number,
) {
  let best = { length: 0, result: from };
  let length = guess;
  for (let trial = 0; trial < 25; trial++) {
    const result = shooting.forward(addScaled(variables.slice(), direction, length), best.result.path);
    if (result && result.objective < best.result.objective) best = { length, result };
    const curvature = result ? (result.objective - from.objective - slope * length) / (length * length) : Infinity;
    const wanted = curvature > 0 ? -slope / (2 * curvature) : Infinity;
    if (best.length > 0 && (Math.abs(wanted - length) < 0.02 * length || trial >= 3)) break;
    length = Math.min(20 * length, Math.max(length / 20, wanted));
  }
  return best;
}

/**
 * The paper's optimizer: Polak-Ribière conjugate gradients on the controls, or else steepest descent. Slow, and
 * independent of Gauss-Newton. `isOver` may stop it early.
 */
export function adjointDescent(
  problem: SpaceTimeProblem<Force>,
  start: Path,
  { conjugate = true, iterations = MAX_ITERATIONS, isOver = (): boolean => false } = {},
): Solution {
  const shooting = new Shooting(problem, start);
  const variables = shooting.initial.slice();
  let current = problem.evaluate(start);
  let gradient = shooting.backward(current);
  let direction = scaled(gradient, -1);
  let length = current.objective / dot(gradient, gradient);
  const history = [current.objective];
  while (history.length <= iterations && !isOver()) {
    const found = lineSearch(shooting, current, variables, direction, dot(gradient, direction), length);
    if (found.length === 0) break;
    ({ length, result: current } = found);
    addScaled(variables, direction, length);
    history.push(current.objective);
    problem.onIteration?.(current);
    if ((history.at(-STALL_ITERATIONS) ?? Infinity) - current.objective < TOLERANCE * current.objective) break;
    const next = shooting.backward(current);
    const carried = Math.max(0, dot(next, difference(next, gradient)) / dot(gradient, gradient));
    direction = combine([next, direction], [-1, conjugate ? carried : 0]);
    if (dot(direction, next) >= 0) direction = scaled(next, -1);
    gradient = next;
  }
  return { ...current, iterations: history.length - 1, history };
}
