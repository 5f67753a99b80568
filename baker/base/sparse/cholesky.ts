import { createDenseKernel, type DenseKernel } from '../../../shared/kernels/dense-kernel.js';
import { reserve, roundUp } from '../../../shared/kernels/embedded.js';
import type { BlockMatrix, Pattern } from './block-matrix.js';
import { dissect, type Front } from './dissection.js';

/** Dissection stops at about this many unknowns, where dense work is cheaper than bookkeeping. */
const LEAF_UNKNOWNS = 36;
/** With more nodes, a better order repays its search within a few factorizations. */
const MANY_NODES = 3000;

/** One front, laid out in the kernel's memory. Its rows are the pivots, padded to a multiple of four, then the border. */
interface Panel {
  ownPivots: number;
  pivots: number;
  border: number;
  /** Of the dense front, padded likewise. */
  size: number;
  /** Pairs: where a block of the matrix starts among its values, and where in the front. */
  entries: number[];
  children: Panel[];
  /** Of a front of multipliers: its unknowns. It is factored with its sign changed. */
  negated: number[];
  /** Byte addresses: each row's unknown; each border row's row in the parent; its columns of the factor. */
  unknownsAt: number;
  rowsInParentAt: number;
  factorAt: number;
  /** In bytes from the bottom of the stack on which Schur complements wait for their parent. */
  updateAt: number;
}

function negate(values: Float64Array): void {
  for (let i = 0; i < values.length; i++) values[i] = -values[i];
}

/** Multifrontal Cholesky factorization. The order is found once; `factor` may then be called with new values. */
export class SparseCholesky {
  private readonly kernel: DenseKernel = createDenseKernel();
  private readonly panels: Panel[] = [];
  private readonly length: number;
  /** Byte addresses. The work area holds a front, or a vector and the scratch of its substitution. */
  private readonly stackAt: number;
  private readonly workAt: number;
  private top = 0;

  /**
   * `coordinates` places each node in space, three numbers each, so that near nodes are the coupled ones. Further nodes are
   * Lagrange multipliers. `thin` is as for `dissect`.
   */
  constructor(
    pattern: Pattern,
    private readonly blockSize: number,
    coordinates: Float64Array,
    thin = coordinates.length / 3 > MANY_NODES,
  ) {
    this.length = (pattern.starts.length - 1) * blockSize;
    const panelOf = new Map<Front, Panel>();
    const lists = new Map<number, number[]>();
    let [stackTop, stackBytes, workLength] = [0, 0, 0];
    for (const front of dissect(pattern, coordinates, Math.max(2, LEAF_UNKNOWNS / blockSize), thin)) {
      const children = front.children.flatMap((child) => panelOf.get(child) ?? []);
      const panel = this.layOut(front, children, pattern, lists);
      panel.updateAt = children[0]?.updateAt ?? stackTop;
      stackTop = panel.updateAt + 4 * panel.border * (panel.border + 1);
      stackBytes = Math.max(stackBytes, stackTop + 8);
      workLength = Math.max(workLength, panel.size * panel.size, this.length + 2 + panel.pivots);
      panelOf.set(front, panel);
      this.panels.push(panel);
    }
    this.stackAt = this.allocate(stackBytes);
    this.workAt = this.allocate(8 * workLength);
    reserve(this.kernel.memory, this.top);
    for (const [at, list] of lists) new Uint32Array(this.kernel.memory.buffer, at).set(list);
  }

  /** False if the matrix is not positive definite; `solve` is then unusable until a later call succeeds. */
  factor({ values }: BlockMatrix): boolean {
    const { kernel, blockSize, workAt, stackAt } = this;
    const work = new Float64Array(kernel.memory.buffer, workAt);
    for (const { ownPivots, pivots, border, size, entries, children, negated, factorAt, updateAt } of this.panels) {
      work.fill(0, 0, size * size);
      for (let entry = 0; entry < entries.length; entry += 2) {
        for (let i = 0, from = entries[entry]; i < blockSize; i++) {
          for (let j = 0, to = entries[entry + 1] + i; j < blockSize; j++, to += size) work[to] = values[from++];
        }
      }
      for (const child of children)
        kernel.addUpdate(workAt, size, stackAt + child.updateAt, child.rowsInParentAt, child.border);
      if (negated.length > 0) for (let i = 0; i < size; i++) negate(work.subarray(i * size, i * size + i + 1));
      for (let i = ownPivots; i < pivots; i++) work[i * size + i] = 1;
      if (!kernel.eliminate(workAt, size, pivots)) return false;
      kernel.splitFront(workAt, size, pivots, border, factorAt, stackAt + updateAt);
      if (negated.length > 0)
        negate(new Float64Array(kernel.memory.buffer, stackAt + updateAt, (border * (border + 1)) / 2));
    }
    return true;
  }

  solve(rhs: Float64Array): Float64Array {
    const { kernel, workAt, length, panels } = this;
    const x = new Float64Array(kernel.memory.buffer, workAt, length + 1);
    x.set(rhs);
    x[length] = 0;
    const localAt = workAt + 8 * roundUp(length + 1, 2);
    for (const { factorAt, pivots, border, unknownsAt } of panels) {
      kernel.substituteForward(factorAt, pivots, pivots + border, unknownsAt, workAt, localAt);
    }
    for (const { negated } of panels) for (const unknown of negated) x[unknown] = -x[unknown];
    for (const { factorAt, pivots, border, unknownsAt } of panels.toReversed()) {
      kernel.substituteBack(factorAt, pivots, pivots + border, unknownsAt, workAt, localAt);
    }
    return x.slice(0, length);
  }

  private allocate(bytes: number): number {
    const at = this.top;
    this.top += roundUp(bytes + 1, 64);
    return at;
  }

  /** `lists` receives the index lists that belong in the kernel's memory, by address. */
  private layOut(front: Front, children: Panel[], { starts, columns }: Pattern, lists: Map<number, number[]>): Panel {
    const { blockSize } = this;
    const expand = (firsts: number[]) =>
      firsts.flatMap((first) => Array.from({ length: blockSize }, (_, i) => first + i));
    const store = (list: number[]) => {
      const at = this.allocate(4 * list.length);
      lists.set(at, list);
      return at;
    };
    const [own, later] = [front.pivots, front.border].map((nodes) => expand(nodes.map((node) => node * blockSize)));
    const pivots = roundUp(own.length, 4);
    const size = pivots + roundUp(later.length, 4);
    const rowOf = new Map(front.pivots.map((node, i) => [node, i * blockSize]));
    for (const [i, node] of front.border.entries()) rowOf.set(node, pivots + i * blockSize);
    const entries: number[] = [];
    for (const [i, node] of front.pivots.entries()) {
      for (let entry = starts[node]; entry < starts[node + 1]; entry++) {
        const row = rowOf.get(columns[entry]) ?? -1;
        if (row >= i * blockSize) entries.push(entry * blockSize * blockSize, row * size + i * blockSize);
      }
    }
    for (const [i, child] of children.entries()) {
      child.rowsInParentAt = store(expand(front.children[i].border.map((node) => rowOf.get(node) ?? 0)));
    }
    // Padding rows stand for one more unknown, which is always zero.
    const unknownsAt = store([...own, ...new Array<number>(pivots - own.length).fill(this.length), ...later]);
    const factorAt = this.allocate(8 * pivots * (pivots + later.length));
    return {
      ownPivots: own.length,
      pivots,
      border: later.length,
      size,
      entries,
      children,
      negated: front.negative ? own : [],
      unknownsAt,
      rowsInParentAt: 0,
      factorAt,
      updateAt: 0,
    };
  }
}
