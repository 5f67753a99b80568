import { STEP } from '../../../shared/newmark.js';
import { range } from '../../base/collections.js';
import { type Optimizer, type Path, SpaceTimeProblem } from './problem.js';

/** Frames that a window settles, and that it looks ahead: a control gains next to nothing by planning further. */
const KEPT = Math.round(5 / STEP);
const AHEAD = Math.round(1.5 / STEP);
/** A clip of up to this many frames is solved whole. */
export const LONGEST_WHOLE = 2 * (KEPT + AHEAD);
/** In 1/s³: holds a window's end far more firmly than any control could move it. */
const HELD = 1e12;

/** The part of a problem after `first`, for so many steps, between the control points that `path` has at its ends. */
function windowOf(problem: SpaceTimeProblem, path: Path, first: number, steps: number): SpaceTimeProblem {
  const { setting, pointCount } = problem;
  const baseline = range(steps + 1).map((n) => setting.baseline[setting.loop ? (first + n) % pointCount : first + n]);
  const window = new SpaceTimeProblem({ ...setting, steps, loop: false, baseline });
  const local = (point: number) => (point - (first % pointCount) + pointCount) % pointCount;
  window.targets = problem.targets
    .map((target) => ({ ...target, points: target.points.map(local) }))
    .filter(({ points }) => points.every((point) => point < window.pointCount));
  const isLast = !setting.loop && first + steps === setting.steps;
  for (const point of isLast ? [] : [steps + 1, steps + 2])
    window.targets.push({
      points: [point],
      coefficients: [1],
      value: path[(first + point) % pointCount],
      weight: HELD,
    });
  return window;
}

/**
 * Solves a long clip in overlapping windows, in time linear in its length. Each starts with the position and velocity
 * that the last one left, and ends on the motion so far. A loop's windows go on over its seam.
 */
export function inWindows(optimize: Optimizer): Optimizer {
  return (problem, start) => {
    const { steps, loop } = problem.setting;
    if (steps <= LONGEST_WHOLE) return optimize(problem, start);
    const path = start.slice();
    let iterations = 0;
    for (let first = 0; first < (loop ? steps + AHEAD : steps - AHEAD); first += KEPT) {
      const window = windowOf(problem, path, first, loop ? KEPT + AHEAD : Math.min(KEPT + AHEAD, steps - first));
      const points = range(window.pointCount).map((point) => (first + point) % problem.pointCount);
      const solution = optimize(
        window,
        points.map((point) => path[point]),
      );
      for (const [i, point] of points.entries()) path[point] = solution.path[i];
      iterations += solution.iterations;
      problem.onIteration?.(problem.evaluate(path));
    }
    const whole = problem.evaluate(path);
    return { ...whole, iterations, history: [problem.evaluate(start).objective, whole.objective] };
  };
}
