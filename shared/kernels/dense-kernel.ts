import { flatten, rowOf } from '../algebra/vector.js';
import { decodeEmbedded, reserve, roundUp } from './embedded.js';
import { WASM_HEX } from './generated/dense.js';

type KernelFunction = (...addressesAndSizes: number[]) => number;

/** See `assembly/dense.ts` and `assembly/fronts.ts`. */
export type DenseKernel = { memory: WebAssembly.Memory } & Record<
  'subtractProducts' | 'eliminate' | 'addUpdate' | 'splitFront' | 'substituteForward' | 'substituteBack',
  KernelFunction
>;

const compiled = new WebAssembly.Module(decodeEmbedded(WASM_HEX));

/** The kernels with a memory of their own, which is freed with them. */
export function createDenseKernel(): DenseKernel {
  const memory = new WebAssembly.Memory({ initial: 1 });
  return { ...new WebAssembly.Instance(compiled, { env: { memory } }).exports, memory } as DenseKernel;
}

const kernel = createDenseKernel();

/** Columns taken at a time, so that the operands stay in the cache. */
const CHUNK = 192;

/** Zeroed scratch at the start of the kernel's memory. */
function denseWorkspace(length: number): Float64Array {
  reserve(kernel.memory, length * 8);
  return new Float64Array(kernel.memory.buffer, 0, length).fill(0);
}

/** `multiply` of `../algebra/matrix.ts`, several times faster from about 16 rows and columns on. */
export function multiplyLarge(a: Float64Array, b: Float64Array, inner: number): Float64Array {
  const [rows, columns] = [a.length / inner, b.length / inner];
  const [height, width, depth] = [rows, columns, inner].map((count) => roundUp(count, 4));
  const leftAt = height * width;
  const rightAt = leftAt + height * depth;
  const work = denseWorkspace(rightAt + width * depth);
  for (let i = 0; i < rows; i++) for (let k = 0; k < inner; k++) work[leftAt + i * depth + k] = -a[i * inner + k];
  for (let k = 0; k < inner; k++) for (let j = 0; j < columns; j++) work[rightAt + j * depth + k] = b[k * columns + j];
  kernel.subtractProducts(0, width * 8, leftAt * 8, rightAt * 8, depth * 8, height, width, depth, 0);
  if (width === columns) return work.slice(0, rows * columns);
  const product = new Float64Array(rows * columns);
  for (let i = 0; i < rows; i++) for (let j = 0; j < columns; j++) product[i * columns + j] = work[i * width + j];
  return product;
}

/** A matrix that stays in the kernel's memory, for many products with it. */
export class ResidentMatrix {
  private readonly kernel = createDenseKernel();
  private readonly height: number;
  private readonly depth: number;

  constructor(private readonly rows: readonly Float64Array[]) {
    this.height = roundUp(rows.length, 4);
    this.depth = roundUp(rows[0].length, 4);
    reserve(this.kernel.memory, 8 * this.height * this.depth);
    const work = new Float64Array(this.kernel.memory.buffer);
    for (const [i, row] of rows.entries())
      work.set(
        row.map((value) => -value),
        i * this.depth,
      );
  }

  /** The matrix times each vector. */
  times(vectors: readonly Float64Array[]): Float64Array[] {
    const { kernel, height, depth } = this;
    const count = roundUp(vectors.length, 2);
    const vectorsAt = height * depth;
    const productsAt = vectorsAt + count * depth;
    reserve(kernel.memory, 8 * (productsAt + height * count));
    const work = new Float64Array(kernel.memory.buffer).fill(0, vectorsAt, productsAt + height * count);
    for (const [n, vector] of vectors.entries()) work.set(vector, vectorsAt + n * depth);
    kernel.subtractProducts(8 * productsAt, 8 * count, 0, 8 * vectorsAt, 8 * depth, height, count, depth, 0);
    return vectors.map((_, n) => {
      const product = new Float64Array(this.rows.length);
      for (let i = 0; i < product.length; i++) product[i] = work[productsAt + i * count + n];
      return product;
    });
  }
}

/** The table of dot products of each vector of `left` (rows) with each of `right` (columns). */
export function dotProducts(left: readonly Float64Array[], right: readonly Float64Array[] = left): Float64Array {
  const symmetric = left === right;
  const [rows, columns] = [roundUp(left.length, 4), roundUp(right.length, 4)];
  const depth = left[0]?.length ?? 0;
  // The extra columns keep rows from falling on the same cache sets.
  const stride = CHUNK + 4;
  const leftAt = rows * columns;
  const rightAt = symmetric ? leftAt : leftAt + rows * stride;
  const work = denseWorkspace(rightAt + columns * stride);
  for (let first = 0; first < depth; first += CHUNK) {
    const count = Math.min(CHUNK, depth - first);
    if (count < CHUNK) work.fill(0, leftAt);
    for (let i = 0; i < left.length; i++) work.set(left[i].subarray(first, first + count), leftAt + i * stride);
    for (let j = 0; j < right.length && !symmetric; j++) {
      work.set(right[j].subarray(first, first + count), rightAt + j * stride);
    }
    const sizes = [rows, columns, roundUp(count, 4), Number(symmetric)];
    kernel.subtractProducts(0, columns * 8, leftAt * 8, rightAt * 8, stride * 8, ...sizes);
  }
  const products = new Float64Array(left.length * right.length);
  for (let i = 0; i < left.length; i++) {
    for (let j = 0; j < right.length; j++) {
      products[i * right.length + j] = -work[symmetric && j > i ? j * columns + i : i * columns + j];
    }
  }
  return products;
}

/** `combine` of `../algebra/vector.ts` for many sets of weights at once, which is several times faster. */
export function combineMany(vectors: readonly Float64Array[], weights: readonly Float64Array[]): Float64Array[] {
  const sums = weights.map(() => new Float64Array(vectors[0].length));
  if (sums.length === 0) return sums;
  const table = flatten(weights);
  for (let first = 0; first < vectors[0].length; first += CHUNK) {
    const columns = flatten(vectors.map((vector) => vector.subarray(first, first + CHUNK)));
    const product = multiplyLarge(table, columns, vectors.length);
    for (const [i, sum] of sums.entries()) sum.set(rowOf(product, i, columns.length / vectors.length), first);
  }
  return sums;
}
