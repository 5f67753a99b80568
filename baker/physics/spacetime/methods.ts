import type { ClipRecipe } from '../../model/recipe/schema.js';
import type { Curve } from '../statics/curve.js';
import { adjointDescent } from './adjoint.js';
import { pdPath, splinePath } from './baselines.js';
import { gaussNewton } from './gauss-newton.js';
import type { Path, Solution, SpaceTimeProblem } from './problem.js';
import { inWindows } from './windows.js';

export type MethodChoice = Pick<ClipRecipe, 'optimizer' | 'method' | 'guess' | 'pd'>;

/** A way to a clip's motion, for the targets that its problem has at the time. */
export interface PathMethod {
  start: Path;
  /** `raises` is how often the keys have been made firmer. */
  solve(from: Path, raises: number): Solution;
  /** Whether firmer keys would change the result. */
  canImprove: boolean;
}

/** A PD controller without given gains starts at the clip's pace, and is firmed by this until the keys are met. */
const PD_FIRMING = 1.8;

/** `guide` is the path along the keys' `curve`, and `pace` is in rad/s. */
export function methodOf(
  { optimizer, method, guess, pd }: MethodChoice,
  problem: SpaceTimeProblem,
  { guide, curve, pace }: { guide: Path; curve: Curve; pace: number },
): PathMethod {
  const pulled = (raises: number) =>
    pdPath(problem, guide, {
      frequency: pd?.frequency ?? (pace * PD_FIRMING ** raises) / (2 * Math.PI),
      damping: pd?.damping ?? 1,
    });
  if (method === 'spline' || method === 'pd') {
    const pathAfter = (raises: number) => (method === 'pd' ? pulled(raises) : splinePath(problem, curve));
    return {
      start: guide,
      solve: (_, raises) => ({ ...problem.evaluate(pathAfter(raises)), iterations: 0, history: [] }),
      canImprove: method === 'pd' && pd?.frequency === undefined,
    };
  }
  const guesses = {
    curve: () => guide,
    pd: () => pulled(1),
    zero: () => pdPath(problem, guide, { frequency: 0, damping: 0 }),
  };
  return {
    start: guesses[guess](),
    solve: (from) =>
      optimizer === 'gauss-newton'
        ? inWindows(gaussNewton)(problem, from)
        : adjointDescent(problem, from, { conjugate: optimizer !== 'steepest' }),
    canImprove: true,
  };
}
