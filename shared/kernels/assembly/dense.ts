// The baker's dense kernels, in double precision. Matrices are stored by rows, with strides in bytes.
// Every dimension is a multiple of four, but for the columns of a product, which come in pairs.

export { addUpdate, splitFront, substituteBack, substituteForward } from './fronts';

function multiplyAdd(sum: v128, a: v128, b: v128): v128 {
  return f64x2.add(sum, f64x2.mul(a, b));
}

/** Subtracts the lane totals of `left` and `right` from two neighbouring entries. */
function subtractTotals(at: usize, left: v128, right: v128): void {
  const totals = f64x2.add(v128.shuffle<f64>(left, right, 0, 2), v128.shuffle<f64>(left, right, 1, 3));
  v128.store(at, f64x2.sub(v128.load(at), totals));
}

/** c -= a bᵀ for four rows of a and two of b, each `bytes` long and `stride` apart. */
function subtractTile(c: usize, cStride: usize, a: usize, b: usize, stride: usize, bytes: usize): void {
  let left0 = f64x2.splat(0);
  let left1 = left0;
  let left2 = left0;
  let left3 = left0;
  let right0 = left0;
  let right1 = left0;
  let right2 = left0;
  let right3 = left0;
  for (const end = a + bytes; a < end; a += 16, b += 16) {
    const left = v128.load(b);
    const right = v128.load(b + stride);
    const row0 = v128.load(a);
    left0 = multiplyAdd(left0, row0, left);
    right0 = multiplyAdd(right0, row0, right);
    const row1 = v128.load(a + stride);
    left1 = multiplyAdd(left1, row1, left);
    right1 = multiplyAdd(right1, row1, right);
    const row2 = v128.load(a + 2 * stride);
    left2 = multiplyAdd(left2, row2, left);
    right2 = multiplyAdd(right2, row2, right);
    const row3 = v128.load(a + 3 * stride);
    left3 = multiplyAdd(left3, row3, left);
    right3 = multiplyAdd(right3, row3, right);
  }
  subtractTotals(c, left0, right0);
  subtractTotals(c + cStride, left1, right1);
  subtractTotals(c + 2 * cStride, left2, right2);
  subtractTotals(c + 3 * cStride, left3, right3);
}

/** c -= a bᵀ, where a and b have `depth` columns. With `lower`, tiles above the diagonal are skipped. */
export function subtractProducts(
  c: usize,
  cStride: usize,
  a: usize,
  b: usize,
  stride: usize,
  rows: usize,
  columns: usize,
  depth: usize,
  lower: bool,
): void {
  for (let i: usize = 0; i < rows; i += 4) {
    const end = lower ? i + 4 : columns;
    for (let j: usize = 0; j < end; j += 2) {
      subtractTile(c + i * cStride + j * 8, cStride, a + i * stride, b + j * stride, stride, depth * 8);
    }
  }
}

/**
 * Eliminates the first `pivots` unknowns of a symmetric matrix, given by its lower triangle. Leaves their Cholesky
 * columns and, in the rest, the Schur complement. False if a pivot is not positive.
 */
export function eliminate(matrix: usize, size: usize, pivots: usize): bool {
  const stride = size * 8;
  for (let first: usize = 0; first < pivots; first += 4) {
    const rows = matrix + first * stride;
    const block = rows + first * 8;
    subtractProducts(block, stride, rows, rows, stride, size - first, 4, first, false);
    for (let j: usize = 0; j < 4; j++) {
      const pivotRow = block + j * stride;
      let pivot = load<f64>(pivotRow + j * 8);
      for (let k: usize = 0; k < j * 8; k += 8) pivot -= load<f64>(pivotRow + k) * load<f64>(pivotRow + k);
      if (!(pivot > 0)) return false;
      store<f64>(pivotRow + j * 8, sqrt<f64>(pivot));
      const inverse = 1 / sqrt<f64>(pivot);
      for (let row = pivotRow + stride; row < matrix + size * stride; row += stride) {
        let entry = load<f64>(row + j * 8);
        for (let k: usize = 0; k < j * 8; k += 8) entry -= load<f64>(row + k) * load<f64>(pivotRow + k);
        store<f64>(row + j * 8, entry * inverse);
      }
    }
  }
  const rest = matrix + pivots * stride;
  subtractProducts(rest + pivots * 8, stride, rest, rest, stride, size - pivots, size - pivots, pivots, true);
  return true;
}
