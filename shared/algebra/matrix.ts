// Small dense matrices, stored by rows.

export function identity(size: number, scale = 1): Float64Array {
  const matrix = new Float64Array(size * size);
  for (let i = 0; i < size; i++) matrix[i * size + i] = scale;
  return matrix;
}

export function transpose(matrix: Float64Array, rows: number): Float64Array {
  const columns = matrix.length / rows;
  const result = new Float64Array(matrix.length);
  for (let i = 0; i < rows; i++) for (let j = 0; j < columns; j++) result[j * rows + i] = matrix[i * columns + j];
  return result;
}

/** The product a b, where a has `inner` columns and b has `inner` rows. */
export function multiply(a: Float64Array, b: Float64Array, inner: number): Float64Array {
  const rows = a.length / inner;
  const columns = b.length / inner;
  const result = new Float64Array(rows * columns);
  for (let i = 0; i < rows && columns === 1; i++) {
    let sum = 0;
    for (let k = 0; k < inner; k++) sum += a[i * inner + k] * b[k];
    result[i] = sum;
  }
  for (let i = 0; i < rows && columns > 1; i++) {
    for (let k = 0; k < inner; k++) {
      const factor = a[i * inner + k];
      if (factor === 0) continue;
      for (let j = 0; j < columns; j++) result[i * columns + j] += factor * b[k * columns + j];
    }
  }
  return result;
}

/** Solves a x = b for every column of b, by elimination with partial pivoting. Undefined if a is singular. */
export function solveDense(a: Float64Array, b: Float64Array, size: number): Float64Array | undefined {
  const [work, x, columns] = [a.slice(), b.slice(), b.length / size];
  let scale = 0;
  for (let i = 0; i < work.length; i++) scale = Math.max(scale, Math.abs(work[i]));
  for (let k = 0; k < size; k++) {
    let pivot = k;
    for (let i = k + 1; i < size; i++) if (Math.abs(work[i * size + k]) > Math.abs(work[pivot * size + k])) pivot = i;
    if (!(Math.abs(work[pivot * size + k]) > 1e-14 * scale)) return undefined;
    swapRows(work, size, k, pivot);
    swapRows(x, columns, k, pivot);
    for (let i = k + 1; i < size; i++) {
      const factor = work[i * size + k] / work[k * size + k];
      for (let j = k; j < size; j++) work[i * size + j] -= factor * work[k * size + j];
      for (let j = 0; j < columns; j++) x[i * columns + j] -= factor * x[k * columns + j];
    }
  }
  for (let i = size - 1; i >= 0; i--) {
    for (let j = 0; j < columns; j++) {
      let sum = x[i * columns + j];
      for (let k = i + 1; k < size; k++) sum -= work[i * size + k] * x[k * columns + j];
      x[i * columns + j] = sum / work[i * size + i];
    }
  }
  return x;
}

function swapRows(matrix: Float64Array, width: number, a: number, b: number): void {
  for (let j = 0; a !== b && j < width; j++) {
    const kept = matrix[a * width + j];
    matrix[a * width + j] = matrix[b * width + j];
    matrix[b * width + j] = kept;
  }
}

/** Solves a x = b for a symmetric a, by Cholesky's factorization. Undefined unless a is positive definite. */
export function solveDefinite(a: Float64Array, b: Float64Array): Float64Array | undefined {
  const [lower, x, size] = [a.slice(), b.slice(), b.length];
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) {
      let sum = lower[i * size + j];
      for (let k = 0; k < j; k++) sum -= lower[i * size + k] * lower[j * size + k];
      if (j === i && !(sum > 0)) return undefined;
      lower[i * size + j] = j === i ? Math.sqrt(sum) : sum / lower[j * size + j];
    }
    for (let k = 0; k < i; k++) x[i] -= lower[i * size + k] * x[k];
    x[i] /= lower[i * size + i];
  }
  for (let i = size - 1; i >= 0; i--) {
    for (let k = i + 1; k < size; k++) x[i] -= lower[k * size + i] * x[k];
    x[i] /= lower[i * size + i];
  }
  return x;
}
