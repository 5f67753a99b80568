import { identity } from '../../../shared/algebra/matrix.js';
import { addScaled, difference, dot, flatten, scaled, unflatten } from '../../../shared/algebra/vector.js';
import { multiplyLarge } from '../../../shared/kernels/dense-kernel.js';
import { BlockMatrix, patternOf } from '../../base/sparse/block-matrix.js';
import { SparseCholesky } from '../../base/sparse/cholesky.js';
import type { Evaluated, Path, Solution, SpaceTimeProblem } from './problem.js';

const MAX_ITERATIONS = 100;
/** It stops when a step promises, or gains, less than this share of the objective. */
const TOLERANCE = 1e-4;
/** An objective this small, in size² / s³, is rounding. */
const NOISE = 1e-14;
const LINEAR_MISMATCH = 1e-3;
const MAX_CORRECTIONS = 5;
/** In 1/s⁴. Damping holds back the modes whose ω⁴ is below it, and lets stiffer ones settle. */
const LEAST_DAMPING = 100;
const MOST_DAMPING = 1e14;

/** The banded (for a loop, cyclic) normal equations in the control points. */
class NormalEquations {
  private readonly matrix: BlockMatrix;
  private readonly cholesky: SparseCholesky;

  constructor(private readonly problem: SpaceTimeProblem) {
    const { pointCount, fixedPoints, frames, targets, rank } = problem;
    const groups = [...frames.map((frame) => problem.pointsOf(frame)), ...targets.map(({ points }) => points)];
    const pattern = patternOf(
      pointCount,
      groups.map((points) => points.filter((point) => point >= fixedPoints)),
    );
    const times = Float64Array.from({ length: 3 * pointCount }, (_, i) => (i % 3 === 0 ? i : 0));
    this.matrix = new BlockMatrix(pattern, rank);
    this.cholesky = new SparseCholesky(pattern, rank, times);
  }

  /** With `exact`, the force's Hessian is included, which converges faster near the optimum but may be indefinite. */
  factor({ states }: Evaluated, exact: boolean, damping: number): boolean {
    const { problem, matrix } = this;
    const { rank, frames, setting } = problem;
    const { inertia, position } = problem.stencil;
    const along = (field: 'position' | 'residual') => frames.map((frame) => states[frame][field]);
    const curvatures = exact ? setting.force.hessians(along('position'), along('residual')) : undefined;
    matrix.values.fill(0);
    for (const [n, frame] of frames.entries()) {
      const { stiffness } = states[frame];
      const squared = multiplyLarge(stiffness, stiffness, rank);
      if (curvatures) addScaled(squared, curvatures[n], 1);
      this.forEachBlock(problem.pointsOf(frame), (block, i, j) => {
        const once = setting.step * (inertia[i] * position[j] + position[i] * inertia[j]);
        const twice = setting.step * position[i] * position[j];
        for (let k = 0; k < block.length; k++) block[k] += once * stiffness[k] + twice * squared[k];
        for (let k = 0; k < block.length; k += rank + 1) block[k] += setting.step * inertia[i] * inertia[j];
        if (setting.modalDamping) this.addModalDamping(block, setting.modalDamping, stiffness, i, j);
      });
    }
    const unit = identity(rank);
    for (const { points, coefficients, weight, metric = unit } of problem.targets) {
      this.forEachBlock(points, (block, i, j) => {
        addScaled(block, metric, weight * coefficients[i] * coefficients[j]);
      });
    }
    for (let point = 0; point < problem.pointCount; point++) {
      const block = matrix.block(point, point);
      for (let k = 0; k < block.length; k += rank + 1)
        block[k] += point < problem.fixedPoints ? 1 : damping * setting.step;
    }
    return this.cholesky.factor(matrix);
  }

  solve(gradient: Path): Float64Array {
    return this.cholesky.solve(flatten(gradient).fill(0, 0, this.problem.fixedPoints * this.problem.rank));
  }

  /** A control point's Jacobian is inertia × I + velocity × C + position × K. This adds the terms of JᵢᵀJⱼ with the diagonal C. */
  private addModalDamping(
    block: Float64Array,
    damping: Float64Array,
    stiffness: Float64Array,
    i: number,
    j: number,
  ): void {
    const { rank, stencil, setting } = this.problem;
    const { inertia, velocity, position } = stencil;
    for (let a = 0; a < rank; a++) {
      const left = velocity[i] * damping[a];
      const right = velocity[j] * damping[a];
      block[a * (rank + 1)] += setting.step * (left * inertia[j] + inertia[i] * right + left * right);
      for (let b = 0; b < rank; b++)
        block[a * rank + b] +=
          setting.step * stiffness[a * rank + b] * (left * position[j] + position[i] * velocity[j] * damping[b]);
    }
  }

  private forEachBlock(points: number[], visit: (block: Float64Array, i: number, j: number) => void): void {
    for (const [i, row] of points.entries()) {
      for (const [j, column] of points.entries()) {
        if (Math.min(row, column) >= this.problem.fixedPoints) visit(this.matrix.block(row, column), i, j);
      }
    }
  }
}

/**
 * Takes a step. Where the body is stiff, a straight step leaves the valley of unstretched shapes, so each frame is led
 * back until its elastic force is what the linear model predicted, or the objective is under `goal`.
 */
function takeStep(problem: SpaceTimeProblem, from: Evaluated, step: Float64Array, goal: number): Evaluated {
  const { rank, stencil } = problem;
  const moves = unflatten(step, rank);
  const predicted = from.states.map((state, frame) =>
    addScaled(problem.timesStiffness(state, problem.at(moves, frame, stencil.position)), state.force, 1),
  );
  let trial = problem.evaluate(unflatten(addScaled(flatten(from.path), step, 1), rank));
  let best = trial;
  for (let pass = 0; pass < MAX_CORRECTIONS && best.objective > goal; pass++) {
    const shifts = trial.states.map((state, frame) =>
      scaled(problem.divide(state, difference(predicted[frame], state.force)), stencil.position[2]),
    );
    trial = problem.evaluate(problem.shifted(trial.path, shifts));
    if (!(trial.objective < best.objective)) break;
    best = trial;
  }
  return best;
}

/**
 * Gauss-Newton on the motion itself, with Levenberg's damping. Each step solves the linear-quadratic problem that iLQR
 * solves, but by a sparse factorization, which closes a loop exactly and never rolls out an unstable motion.
 */
export function gaussNewton(problem: SpaceTimeProblem, start: Path): Solution {
  const equations = new NormalEquations(problem);
  let current = problem.evaluate(start);
  const history = [current.objective];
  let [iterations, exact, damping] = [0, false, 0];
  while (iterations < MAX_ITERATIONS && damping < MOST_DAMPING) {
    iterations++;
    const factored = (exact && equations.factor(current, true, damping)) || equations.factor(current, false, damping);
    const gradient = problem.targetGradient(current.path);
    for (const frame of problem.frames) {
      problem.pullBack(frame, current.states[frame], current.states[frame].residual, problem.setting.step, gradient);
    }
    const step = scaled(equations.solve(gradient), -1);
    const promised = (damping * problem.setting.step * dot(step, step) - dot(step, flatten(gradient))) / 2;
    const negligible = TOLERANCE * current.objective + NOISE;
    if (factored && promised <= negligible) break;
    const next = factored ? takeStep(problem, current, step, current.objective - 0.9 * promised) : current;
    const gained = current.objective - next.objective;
    if (gained > 0) current = next;
    history.push(current.objective);
    problem.onIteration?.(current);
    // An undamped step that gained just what it promised has solved a problem that is as good as linear.
    if (damping === 0 && Math.abs(gained - promised) < LINEAR_MISMATCH * Math.min(promised, current.objective)) break;
    if (!(gained > 0.25 * promised)) damping = Math.max(LEAST_DAMPING, 8 * damping);
    else if (gained > 0.6 * promised) damping = damping > LEAST_DAMPING ? damping / 8 : 0;
    exact = gained > 0 && gained < 0.1 * current.objective;
  }
  return { ...current, iterations, history };
}
