import { pairIndex } from '../../../shared/algebra/strain-forms.js';
import { ResidentMatrix } from '../../../shared/kernels/dense-kernel.js';
import { forEachHessianCoefficient, pairCount } from './quartic.js';

export interface Linearization {
  /** R(z). */
  force: Float64Array;
  /** K(z), `rank` × `rank`. */
  stiffness: Float64Array;
}

/** States evaluated in one matrix product. */
const BATCH = 32;

/** The cubic force and its derivatives in double precision. Many states at once are much cheaper than one by one. */
export class ReducedForce {
  private readonly table: ResidentMatrix;

  constructor(
    quartic: ArrayLike<number>,
    readonly rank: number,
  ) {
    const rows = Array.from({ length: pairCount(rank) }, () => new Float64Array(pairCount(rank)));
    forEachHessianCoefficient(quartic, rank, (row, column, value) => {
      rows[row][column] = value;
    });
    this.table = new ResidentMatrix(rows);
  }

  linearize(states: readonly Float64Array[]): Linearization[] {
    const { rank } = this;
    const zetas = states.map((z) => this.extend(z, 1));
    return this.contract(zetas, zetas).map((packed, n) => {
      const stiffness = this.unpack(packed);
      const force = new Float64Array(rank);
      for (let i = 0; i < rank; i++) {
        let sum = packed[pairIndex(rank, i)];
        for (let j = 0; j < rank; j++) sum += stiffness[i * rank + j] * states[n][j];
        force[i] = sum / 3;
      }
      return { force, stiffness };
    });
  }

  /** The force's Hessian at each state, contracted with a direction: the derivative of K(z) along it. */
  hessians(states: readonly Float64Array[], directions: readonly Float64Array[]): Float64Array[] {
    const zetas = states.map((z) => this.extend(z, 1));
    const doubled = directions.map((direction) => this.extend(direction, 0).map((value) => 2 * value));
    return this.contract(zetas, doubled).map((packed) => this.unpack(packed));
  }

  private extend(z: Float64Array, last: number): Float64Array {
    const zeta = new Float64Array(this.rank + 1);
    zeta.set(z);
    zeta[this.rank] = last;
    return zeta;
  }

  /** 12 T(left, right, ·, ·) for each pair of vectors, packed. */
  private contract(left: Float64Array[], right: Float64Array[]): Float64Array[] {
    const count = pairCount(this.rank);
    const results: Float64Array[] = [];
    for (let first = 0; first < left.length; first += BATCH) {
      const pairs = left.slice(first, first + BATCH).map((u, n) => {
        const v = right[first + n];
        const products = new Float64Array(count);
        for (let a = 0, at = 0; a <= this.rank; a++)
          for (let b = 0; b <= a; b++) products[at++] = (u[a] * v[b] + u[b] * v[a]) / 2;
        return products;
      });
      results.push(...this.table.times(pairs));
    }
    return results;
  }

  private unpack(packed: Float64Array): Float64Array {
    const { rank } = this;
    const matrix = new Float64Array(rank * rank);
    for (let i = 0, at = 0; i < rank; i++)
      for (let j = 0; j <= i; j++) matrix[i * rank + j] = matrix[j * rank + i] = packed[at++];
    return matrix;
  }
}
