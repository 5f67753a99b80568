// Small dense algebra on four bodies at once. Every entry is a v128; matrices are lower triangles packed by rows.

/** pairs = the products ζa ζb, for a ≥ b. */
export function multiplyPairs(zeta: usize, length: usize, pairs: usize): void {
  for (let a: usize = 0; a < length * 16; a += 16) {
    const first = v128.load(zeta + a);
    for (let b: usize = 0; b <= a; b += 16) {
      v128.store(pairs, f32x4.mul(first, v128.load(zeta + b)));
      pairs += 16;
    }
  }
}

/** residual -= H ζ / 3: the elastic force. The last row of H is that of the constant in ζ. */
export function subtractForce(hessian: usize, zeta: usize, rank: usize, residual: usize): void {
  const third = f32x4.splat(1.0 / 3.0);
  const lastRow = hessian + rank * (rank + 1) * 8;
  for (let a: usize = 0; a < rank * 16; a += 16) {
    const own = f32x4.mul(v128.load(zeta + a), third);
    let sum = v128.load(lastRow + a);
    for (let b: usize = 0; b < a; b += 16) {
      const entry = v128.load(hessian + b);
      sum = f32x4.add(sum, f32x4.mul(entry, v128.load(zeta + b)));
      v128.store(residual + b, f32x4.sub(v128.load(residual + b), f32x4.mul(entry, own)));
    }
    const force = f32x4.add(f32x4.mul(sum, third), f32x4.mul(v128.load(hessian + a), own));
    v128.store(residual + a, f32x4.sub(v128.load(residual + a), force));
    hessian += a + 16;
  }
}

/**
 * Solves (matrix + shift I) x = rhs in place, by Cholesky. Returns rhs · x, or -1 where a pivot is under `floor`.
 * The right-hand side is the row after the matrix, so the factorization does the forward substitution too.
 */
export function solveShifted(matrix: usize, rank: usize, shift: v128, floor: v128): v128 {
  const end = rank * 16;
  const rhs = matrix + rank * (rank + 1) * 8;
  let pivotRow = matrix;
  let definite = i32x4.splat(-1);
  for (let j: usize = 0; j < end; j += 16) {
    let pivot = f32x4.add(v128.load(pivotRow + j), shift);
    for (let k: usize = 0; k < j; k += 16) {
      const entry = v128.load(pivotRow + k);
      pivot = f32x4.sub(pivot, f32x4.mul(entry, entry));
    }
    definite = v128.and(definite, f32x4.ge(pivot, floor));
    const inverse = f32x4.div(f32x4.splat(1), f32x4.sqrt(f32x4.pmax(floor, pivot)));
    v128.store(pivotRow + j, inverse);
    let row = pivotRow + j + 16;
    for (let i = j + 16; i <= end; i += 32) {
      // Two rows share each load of the pivot's row. An odd one out is paired with itself.
      const other = i < end ? row + i + 16 : row;
      let sum = v128.load(row + j);
      let otherSum = v128.load(other + j);
      for (let k: usize = 0; k < j; k += 16) {
        const entry = v128.load(pivotRow + k);
        sum = f32x4.sub(sum, f32x4.mul(entry, v128.load(row + k)));
        otherSum = f32x4.sub(otherSum, f32x4.mul(entry, v128.load(other + k)));
      }
      v128.store(row + j, f32x4.mul(sum, inverse));
      v128.store(other + j, f32x4.mul(otherSum, inverse));
      row = other + i + 32;
    }
    pivotRow += j + 16;
  }
  let work = f32x4.splat(0);
  for (let j: usize = 0; j < end; j += 16) work = f32x4.add(work, f32x4.mul(v128.load(rhs + j), v128.load(rhs + j)));
  for (let length = end; length > 0; length -= 16) {
    pivotRow -= length;
    const j = length - 16;
    const x = f32x4.mul(v128.load(rhs + j), v128.load(pivotRow + j));
    v128.store(rhs + j, x);
    for (let k: usize = 0; k < j; k += 16) {
      v128.store(rhs + k, f32x4.sub(v128.load(rhs + k), f32x4.mul(x, v128.load(pivotRow + k))));
    }
  }
  return v128.bitselect(work, f32x4.splat(-1), definite);
}
