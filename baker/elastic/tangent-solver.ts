import type { Eigenpairs } from '../../shared/algebra/symmetric-eigen.js';
import { BlockMatrix } from '../sparse/block-matrix.js';
import { SparseCholesky } from '../sparse/cholesky.js';
import { lowestEigenpairs } from '../sparse/lowest-eigenpairs.js';
import { type ElasticBody, weighByMass } from './body.js';
import { evaluateStvk } from './stvk.js';

/** Tried in turn until the stiffness is positive definite; see `Evaluation.convexity`. */
const CONVEXITIES = [0, 0.02, 0.1, 0.35, 1];

/** Solves with a body's tangent stiffness, in one shape at a time. */
export class TangentSolver {
  /** As last factored. */
  readonly stiffness: BlockMatrix;
  private readonly cholesky: SparseCholesky;
  private level = 0;

  /** `body` may be replaced by one with the same mesh and pins. */
  constructor(public body: ElasticBody) {
    this.stiffness = new BlockMatrix(body.pattern, 3);
    this.cholesky = new SparseCholesky(body.pattern, 3, body.positions);
  }

  /** Factors the stiffness in a shape, made definite if it is not. False if the body is not held by its pins. */
  factorAt(displacement: Float64Array): boolean {
    for (this.level = Math.max(0, this.level - 1); this.level < CONVEXITIES.length; this.level++) {
      const convexity = CONVEXITIES[this.level];
      evaluateStvk(this.body, displacement, { stiffness: this.stiffness, guarded: true, convexity });
      if (this.cholesky.factor(this.stiffness)) return true;
    }
    this.level = 0;
    return false;
  }

  factorAtRest(): boolean {
    return this.factorAt(new Float64Array(this.body.positions.length));
  }

  /** K⁻¹ load. Loads on pinned vertices move nothing. */
  solve(load: Float64Array): Float64Array {
    const displacement = this.cholesky.solve(load);
    const { pinned } = this.body;
    for (let vertex = 0; vertex < pinned.length; vertex++)
      if (pinned[vertex]) displacement.fill(0, 3 * vertex, 3 * vertex + 3);
    return displacement;
  }

  /** The lowest vibration modes in the factored shape, with ω² as their values. */
  modes(count: number, accurate: number): Eigenpairs {
    const problem = {
      solve: (load: Float64Array) => this.solve(load),
      weigh: (displacement: Float64Array) => weighByMass(this.body, displacement),
      length: this.body.positions.length,
    };
    return lowestEigenpairs(problem, count, accurate);
  }
}
