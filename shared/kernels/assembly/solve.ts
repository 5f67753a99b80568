// Cholesky's method on four bodies at once. Every entry is a v128, and rows are `pitch` bytes apart.

function subtractProduct(sum: v128, a: v128, b: v128): v128 {
  return f32x4.sub(sum, f32x4.mul(a, b));
}

/**
 * Solves (matrix + shift I) x = rhs in place, given the lower triangle. The right-hand side is the row after the
 * matrix, so the factorization does the forward substitution too; three rows of zeros follow it. Returns a mask of the
 * lanes in which every pivot was at least `floor`.
 */
export function solveShifted(matrix: usize, rank: usize, pitch: usize, shift: v128, floor: v128): v128 {
  const rhs = matrix + rank * pitch;
  let definite = i32x4.splat(-1);
  let pivotRow = matrix;
  for (let j: usize = 0; j < rank * 16; j += 16, pivotRow += pitch) {
    let inverse = floor;
    // Four rows share each load of the pivot's row, which is the first of them.
    for (let row = pivotRow; row <= rhs; row += 4 * pitch) {
      let s0 = v128.load(row + j);
      let s1 = v128.load(row + pitch + j);
      let s2 = v128.load(row + 2 * pitch + j);
      let s3 = v128.load(row + 3 * pitch + j);
      for (let k: usize = 0; k < j; k += 16) {
        const entry = v128.load(pivotRow + k);
        s0 = subtractProduct(s0, entry, v128.load(row + k));
        s1 = subtractProduct(s1, entry, v128.load(row + pitch + k));
        s2 = subtractProduct(s2, entry, v128.load(row + 2 * pitch + k));
        s3 = subtractProduct(s3, entry, v128.load(row + 3 * pitch + k));
      }
      if (row === pivotRow) {
        const pivot = f32x4.add(s0, shift);
        definite = v128.and(definite, f32x4.ge(pivot, floor));
        inverse = f32x4.div(f32x4.splat(1), f32x4.sqrt(f32x4.pmax(floor, pivot)));
        s0 = f32x4.splat(1);
      }
      v128.store(row + j, f32x4.mul(s0, inverse));
      v128.store(row + pitch + j, f32x4.mul(s1, inverse));
      v128.store(row + 2 * pitch + j, f32x4.mul(s2, inverse));
      v128.store(row + 3 * pitch + j, f32x4.mul(s3, inverse));
    }
  }
  for (let j = rank * 16; j > 0; ) {
    j -= 16;
    pivotRow -= pitch;
    const x = f32x4.mul(v128.load(rhs + j), v128.load(pivotRow + j));
    v128.store(rhs + j, x);
    for (let k: usize = 0; k < j; k += 16)
      v128.store(rhs + k, subtractProduct(v128.load(rhs + k), x, v128.load(pivotRow + k)));
  }
  return definite;
}
