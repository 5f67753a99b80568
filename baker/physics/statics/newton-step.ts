import { solveDense } from '../../../shared/algebra/matrix.js';
import { addScaled, combine, dot } from '../../../shared/algebra/vector.js';
import type { TangentSolver } from '../elastic/tangent-solver.js';

/** Holds `row · displacement` at `value`, by a load along `row`. */
export interface Constraint {
  row: Float64Array;
  value: number;
}

/** Of the residual, in the preconditioner's norm. */
const TOLERANCE = 0.05;
const MAX_ITERATIONS = 14;

/** Solves with a factorization, under constraints, by their Schur complement. */
export class ConstrainedSolver {
  private readonly responses: Float64Array[];
  private readonly schur: Float64Array;

  /** It serves until the solver is factored again. An `earlier` one that still does lends its work on the same rows. */
  constructor(
    private readonly solver: TangentSolver,
    private readonly constraints: readonly Constraint[],
    earlier?: ConstrainedSolver,
  ) {
    this.responses = constraints.map(({ row }, i) =>
      earlier?.constraints[i]?.row.every((weight, j) => weight === row[j]) ? earlier.responses[i] : solver.solve(row),
    );
    this.schur = Float64Array.from(constraints.flatMap(({ row }) => this.responses.map((other) => dot(row, other))));
  }

  /**
   * The response to a load that keeps the constraints or, given the present shape, that meets them. Undefined if they
   * depend on each other.
   */
  solve(load: Float64Array | undefined, shape?: Float64Array): Float64Array | undefined {
    const { constraints } = this;
    const step = load ? this.solver.solve(load) : new Float64Array(this.solver.body.positions.length);
    if (constraints.length === 0) return step;
    const gaps = Float64Array.from(
      constraints,
      ({ row, value }) => (shape ? value - dot(row, shape) : 0) - dot(row, step),
    );
    const multipliers = solveDense(this.schur, gaps, constraints.length);
    return multipliers && addScaled(step, combine(this.responses, multipliers), 1);
  }

  /**
   * Newton's step for the stiffness that the solver holds, by conjugate gradients. So the factorization may be of an
   * earlier shape, or have been made definite: a body that only its constraints keep from buckling still converges fast.
   * The step stops short where the stiffness is not definite under the constraints.
   */
  newtonStep(load: Float64Array): { step: Float64Array; iterations: number; converged: boolean } | undefined {
    const residual = load.slice();
    let direction = this.solve(residual);
    if (!direction) return undefined;
    const step = new Float64Array(load.length);
    let product = dot(residual, direction);
    const goal = TOLERANCE * TOLERANCE * product;
    for (let iterations = 1; ; iterations++) {
      const stiff = this.solver.stiffness.multiply(direction);
      const curvature = dot(direction, stiff);
      if (!(curvature > 0.02 * product))
        return { step: addScaled(step, direction, 1), iterations, converged: !(product > 0) };
      addScaled(step, direction, product / curvature);
      const next = this.solve(addScaled(residual, stiff, -product / curvature)) as Float64Array;
      const left = dot(residual, next);
      if (left <= goal || iterations === MAX_ITERATIONS) return { step, iterations, converged: left <= goal };
      direction = addScaled(next, direction, left / product);
      product = left;
    }
  }
}
