import { decodeEmbedded, reserve, roundUp } from './embedded.js';
import { WASM_BASE64 } from './generated/dense.js';

interface DenseExports {
  subtractProducts(...addressesAndSizes: number[]): void;
  eliminate(matrix: number, size: number, pivots: number): number;
}

const memory = new WebAssembly.Memory({ initial: 1 });
const { exports } = new WebAssembly.Instance(new WebAssembly.Module(decodeEmbedded(WASM_BASE64)), { env: { memory } });
const kernel = exports as unknown as DenseExports;

/** Columns taken at a time, so that the operands stay in the cache. */
const CHUNK = 192;

/** Zeroed scratch at the start of the kernel's memory. The next call into this module overwrites it. */
export function denseWorkspace(length: number): Float64Array {
  reserve(memory, length * 8);
  return new Float64Array(memory.buffer, 0, length).fill(0);
}

/**
 * Eliminates the first `pivots` unknowns of the symmetric matrix in the workspace, leaving their Cholesky columns and
 * the Schur complement in its lower triangle. Both sizes are multiples of four. False if it is not positive definite.
 */
export function eliminateInWorkspace(size: number, pivots: number): boolean {
  return kernel.eliminate(0, size, pivots) !== 0;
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
