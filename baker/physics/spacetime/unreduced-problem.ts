import { BlockMatrix } from '../../base/sparse/block-matrix.js';
import { SparseCholesky } from '../../base/sparse/cholesky.js';
import type { ElasticBody } from '../elastic/body.js';
import { evaluateStvk } from '../elastic/stvk.js';
import { type Force, type FrameState, SpaceTimeProblem } from './problem.js';

/** States keep no stiffness, which would fill the memory; it is assembled again where it is needed. */
const NO_STIFFNESS = new Float64Array(0);

/** The cage's own force, in coordinates y = √M q. In those the mass is the identity, as it is in a basis. */
export class UnreducedForce implements Force {
  readonly rank: number;
  /** √M for each coordinate. Pinned ones get 1, and never move. */
  private readonly roots: Float64Array;
  private readonly stiffness: BlockMatrix;
  private readonly cholesky: SparseCholesky;

  constructor(private readonly body: ElasticBody) {
    this.rank = body.positions.length;
    this.roots = body.positions.map((_, i) => Math.sqrt(this.isPinned(i) ? 1 : body.masses[Math.floor(i / 3)]));
    this.stiffness = new BlockMatrix(body.pattern, 3);
    this.cholesky = new SparseCholesky(body.pattern, 3, body.positions);
  }

  /** √M times a vector: the coordinates of a displacement. */
  readonly weigh = (vector: Float64Array) => vector.map((value, i) => (this.isPinned(i) ? 0 : value * this.roots[i]));
  /** The inverse: the displacement at some coordinates, or the coordinates of a load. */
  readonly unweigh = (vector: Float64Array) => vector.map((value, i) => value / this.roots[i]);

  linearize(states: readonly Float64Array[]) {
    return states.map((state) => {
      const force = new Float64Array(this.rank);
      evaluateStvk(this.body, this.unweigh(state), { force, guarded: true });
      return { force: this.unweigh(force), stiffness: NO_STIFFNESS };
    });
  }

  timesStiffness(state: Float64Array, vector: Float64Array): Float64Array {
    evaluateStvk(this.body, this.unweigh(state), { stiffness: this.stiffness, guarded: true });
    return this.unweigh(this.stiffness.multiply(this.unweigh(vector)));
  }

  /** (shift + K)⁻¹ vector; NaN where that matrix is not definite. */
  solveShifted(state: Float64Array, shift: number, vector: Float64Array): Float64Array {
    const { body, stiffness, cholesky } = this;
    evaluateStvk(body, this.unweigh(state), { stiffness, guarded: true });
    for (const [vertex, mass] of body.masses.entries()) stiffness.addToDiagonal(vertex, shift * mass);
    return cholesky.factor(stiffness) ? this.weigh(cholesky.solve(this.weigh(vector))) : vector.map(() => Number.NaN);
  }

  private isPinned(coordinate: number): boolean {
    return this.body.pinned[Math.floor(coordinate / 3)] === 1;
  }
}

/** Equation 3 of Barbič et al. 2009: a control for every vertex. */
export class UnreducedProblem extends SpaceTimeProblem<UnreducedForce> {
  override timesStiffness({ position }: FrameState, vector: Float64Array): Float64Array {
    return this.setting.force.timesStiffness(position, vector);
  }

  override divide({ position }: FrameState, vector: Float64Array): Float64Array {
    const [inertia, weight] = [this.stencil.inertia[2], this.stencil.position[2]];
    return this.setting.force.solveShifted(position, inertia / weight, vector).map((value) => value / weight);
  }
}
