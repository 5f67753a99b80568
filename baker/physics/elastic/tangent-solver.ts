import { solveDense } from '../../../shared/algebra/matrix.js';
import type { Eigenpairs } from '../../../shared/algebra/symmetric-eigen.js';
import { addScaled, combine, dot } from '../../../shared/algebra/vector.js';
import { dotProducts } from '../../../shared/kernels/dense-kernel.js';
import { BlockMatrix } from '../../base/sparse/block-matrix.js';
import { SparseCholesky } from '../../base/sparse/cholesky.js';
import { lowestEigenpairs } from '../../base/sparse/lowest-eigenpairs.js';
import { type ElasticBody, weighByMass } from './body.js';
import { rigidLoads } from './rigid-modes.js';
import { evaluateStvk } from './stvk.js';

/** Tried in turn until the stiffness is positive definite; see `Evaluation.convexity`. */
const CONVEXITIES = [0, 0.3, 1];

/** A free body's stiffness is singular, so this share of its mean diagonal is added, in proportion to mass. */
const FREE_SHIFT = 1e-7;

/** Solves with a body's tangent stiffness, in one shape at a time. */
export class TangentSolver {
  /** Exact, in the shape that it was last assembled for. */
  readonly stiffness: BlockMatrix;
  isFactored = false;
  private ordered: SparseCholesky | undefined;
  private convex: BlockMatrix | undefined;
  /** For a free body: see `rigidLoads`; the shift in 1/s²; and the factored matrix's response to each load. */
  private readonly rigid: Float64Array[];
  private shift = 0;
  private rigidResponses: Float64Array[] = [];

  /** `body` may be replaced by one with the same mesh and pins. */
  constructor(public body: ElasticBody) {
    this.stiffness = new BlockMatrix(body.pattern, 3);
    this.rigid = rigidLoads(body);
  }

  /** Ordering the unknowns takes a while, and a bake from the cache may never need it. */
  prepare(): SparseCholesky {
    this.ordered ??= new SparseCholesky(this.body.pattern, 3, this.body.positions);
    return this.ordered;
  }

  /** Factors the stiffness in a shape, made definite if it is not. False if the body is not held by its pins. */
  factorAt(displacement: Float64Array): boolean {
    evaluateStvk(this.body, displacement, { stiffness: this.stiffness, guarded: true });
    return this.factorAssembled(displacement);
  }

  /** The same, where `stiffness` already holds that of the shape. */
  factorAssembled(displacement: Float64Array): boolean {
    this.isFactored = CONVEXITIES.some((convexity) => {
      if (convexity === 0) return this.factor(this.stiffness);
      this.convex ??= new BlockMatrix(this.body.pattern, 3);
      evaluateStvk(this.body, displacement, { stiffness: this.convex, guarded: true, convexity });
      return this.factor(this.convex);
    });
    return this.isFactored;
  }

  /** Whether, under the load that holds a shape, nothing falls away from it faster than `rate`, in 1/s. */
  isSteady(displacement: Float64Array, rate: number): boolean {
    evaluateStvk({ ...this.body, tether: rate * rate }, displacement, { stiffness: this.stiffness });
    this.forget();
    return this.factor(this.stiffness);
  }

  /** Makes what is solved next independent of what was solved before. */
  forget(): void {
    this.isFactored = false;
  }

  factorAtRest(): boolean {
    return this.factorAt(new Float64Array(this.body.positions.length));
  }

  /** K⁻¹ load. Loads on pinned vertices move nothing, and nor does the part that would move a free body whole. */
  solve(load: Float64Array): Float64Array {
    const displacement = this.prepare().solve(load);
    const { rigid, rigidResponses } = this;
    if (rigid.length > 0) {
      const drift = Float64Array.from(rigid, (row) => -dot(row, displacement));
      const reactions = solveDense(dotProducts(rigid, rigidResponses), drift, rigid.length);
      if (reactions) addScaled(displacement, combine(rigidResponses, reactions), 1);
    }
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
    const { values, vectors } = lowestEigenpairs(problem, count, accurate);
    return { values: values.map((value) => value - this.shift), vectors };
  }

  private factor(stiffness: BlockMatrix): boolean {
    if (this.rigid.length === 0) return this.prepare().factor(stiffness);
    const { masses } = this.body;
    const unshifted = stiffness.values.slice();
    this.shift =
      FREE_SHIFT * masses.reduce((sum, mass, vertex) => sum + (mass > 0 ? stiffness.block(vertex, vertex)[0] : 0), 0);
    for (const [vertex, mass] of masses.entries()) stiffness.addToDiagonal(vertex, this.shift * mass);
    const definite = this.prepare().factor(stiffness);
    stiffness.values.set(unshifted);
    if (definite) this.rigidResponses = this.rigid.map((load) => this.prepare().solve(load));
    return definite;
  }
}
