import { denseWorkspace, eliminateInWorkspace } from '../../shared/kernels/dense-kernel.js';
import { roundUp } from '../../shared/kernels/embedded.js';
import type { BlockMatrix, Pattern } from './block-matrix.js';
import { dissect, type Front } from './dissection.js';

/** Dissection stops at about this many unknowns, where dense work is cheaper than bookkeeping. */
const LEAF_UNKNOWNS = 36;

/** One front's columns of the factor. */
interface Panel {
  front: Front;
  /** The unknown of each row: pivots, then border. */
  unknowns: Int32Array;
  pivotCount: number;
  /** Rows of `pivotCount` numbers. */
  factor: Float64Array;
}

/** Multifrontal Cholesky factorization. The order is found once; `factor` may then be called with new values. */
export class SparseCholesky {
  private readonly panels: Panel[];
  /** For each node of the front in hand: its first row there. */
  private readonly rowOf: Int32Array;
  /** Schur complements that wait for their parent, as packed lower triangles. */
  private stack = new Float64Array(0);
  private top = 0;

  /** `coordinates` places each node in space, three numbers each, so that near nodes are the coupled ones. */
  constructor(
    pattern: Pattern,
    private readonly blockSize: number,
    coordinates: Float64Array,
  ) {
    this.rowOf = new Int32Array(pattern.starts.length - 1).fill(-1);
    this.panels = dissect(pattern, coordinates, Math.max(2, LEAF_UNKNOWNS / blockSize)).map((front) => {
      const nodes = [...front.pivots, ...front.border];
      const unknowns = new Int32Array(nodes.length * blockSize);
      for (let i = 0; i < unknowns.length; i++)
        unknowns[i] = nodes[Math.floor(i / blockSize)] * blockSize + (i % blockSize);
      const pivotCount = front.pivots.length * blockSize;
      return { front, unknowns, pivotCount, factor: new Float64Array(unknowns.length * pivotCount) };
    });
  }

  /** False if the matrix is not positive definite; `solve` is then unusable until a later call succeeds. */
  factor(matrix: BlockMatrix): boolean {
    this.top = 0;
    for (const { front, unknowns, pivotCount, factor } of this.panels) {
      // The kernel wants multiples of four, so both parts of the front are padded.
      const pivots = roundUp(pivotCount, 4);
      const borderCount = unknowns.length - pivotCount;
      const size = pivots + roundUp(borderCount, 4);
      const work = denseWorkspace(size * size);
      for (let i = pivotCount; i < pivots; i++) work[i * size + i] = 1;
      for (const [i, node] of front.pivots.entries()) this.rowOf[node] = i * this.blockSize;
      for (const [i, node] of front.border.entries()) this.rowOf[node] = pivots + i * this.blockSize;
      this.addEntries(matrix, front, work, size);
      for (const child of front.children.toReversed()) this.popUpdate(child, work, size);
      for (const node of [...front.pivots, ...front.border]) this.rowOf[node] = -1;
      if (!eliminateInWorkspace(size, pivots)) return false;
      for (let i = 0, to = 0; i < unknowns.length; i++) {
        const from = (i < pivotCount ? i : i - pivotCount + pivots) * size;
        for (let j = 0; j < pivotCount; j++) factor[to++] = work[from + j];
      }
      this.pushUpdate(work, size, pivots, borderCount);
    }
    return true;
  }

  solve(rhs: Float64Array): Float64Array {
    const x = rhs.slice();
    const local = new Float64Array(this.panels.reduce((most, panel) => Math.max(most, panel.pivotCount), 0));
    for (const { unknowns, pivotCount, factor } of this.panels) {
      for (let i = 0; i < unknowns.length; i++) {
        const row = i * pivotCount;
        const sum = x[unknowns[i]] - dotAt(factor, row, local, Math.min(i, pivotCount));
        if (i < pivotCount) local[i] = x[unknowns[i]] = sum / factor[row + i];
        else x[unknowns[i]] = sum;
      }
    }
    for (const { unknowns, pivotCount, factor } of this.panels.toReversed()) {
      for (let i = 0; i < pivotCount; i++) local[i] = x[unknowns[i]];
      for (let i = unknowns.length - 1; i >= 0; i--) {
        const row = i * pivotCount;
        if (i < pivotCount) x[unknowns[i]] = local[i] / factor[row + i];
        const value = x[unknowns[i]];
        for (let j = 0, end = Math.min(i, pivotCount); j < end; j++) local[j] -= factor[row + j] * value;
      }
    }
    return x;
  }

  private addEntries({ pattern, values }: BlockMatrix, front: Front, work: Float64Array, size: number): void {
    const { blockSize, rowOf } = this;
    for (const node of front.pivots) {
      for (let entry = pattern.starts[node]; entry < pattern.starts[node + 1]; entry++) {
        const other = rowOf[pattern.columns[entry]];
        if (other < rowOf[node]) continue;
        for (let i = 0, from = entry * blockSize * blockSize; i < blockSize; i++) {
          for (let j = 0; j < blockSize; j++) work[(other + j) * size + rowOf[node] + i] = values[from++];
        }
      }
    }
  }

  private popUpdate(child: Front, work: Float64Array, size: number): void {
    const { blockSize, stack } = this;
    const rows = new Int32Array(child.border.length * blockSize);
    for (let i = 0; i < rows.length; i++)
      rows[i] = this.rowOf[child.border[Math.floor(i / blockSize)]] + (i % blockSize);
    this.top -= (rows.length * (rows.length + 1)) / 2;
    for (let i = 0, from = this.top; i < rows.length; i++) {
      for (let j = 0, row = rows[i] * size; j <= i; j++) work[row + rows[j]] += stack[from++];
    }
  }

  private pushUpdate(work: Float64Array, size: number, first: number, count: number): void {
    const needed = this.top + (count * (count + 1)) / 2;
    if (needed > this.stack.length) {
      const larger = new Float64Array(2 * needed);
      larger.set(this.stack);
      this.stack = larger;
    }
    const { stack } = this;
    for (let i = 0, to = this.top; i < count; i++) {
      for (let j = 0, row = (first + i) * size + first; j <= i; j++) stack[to++] = work[row + j];
    }
    this.top = needed;
  }
}

/** Two running sums, so that each addition need not wait for the last. */
function dotAt(a: Float64Array, at: number, b: Float64Array, length: number): number {
  let even = 0;
  let odd = 0;
  let j = 0;
  for (; j + 1 < length; j += 2) {
    even += a[at + j] * b[j];
    odd += a[at + j + 1] * b[j + 1];
  }
  return even + odd + (j < length ? a[at + j] * b[j] : 0);
}
