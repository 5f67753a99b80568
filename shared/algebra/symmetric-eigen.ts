import { identity } from './matrix.js';

export interface Eigenpairs {
  /** Ascending. */
  values: number[];
  vectors: Float64Array[];
}

const MAX_SWEEPS = 60;

/** All eigenpairs of a small symmetric matrix, by Jacobi rotations, which keep small eigenvalues accurate. */
export function symmetricEigen(matrix: Float64Array, size: number): Eigenpairs {
  const a = matrix.slice();
  const vectors = identity(size);
  for (let sweep = 0, rotated = true; rotated && sweep < MAX_SWEEPS; sweep++) {
    rotated = false;
    for (let p = 0; p < size; p++) {
      for (let q = p + 1; q < size; q++) {
        const [app, aqq, apq] = [a[p * size + p], a[q * size + q], a[p * size + q]];
        if (Math.abs(apq) <= 1e-15 * Math.sqrt(Math.abs(app * aqq)) || Math.abs(apq) < 1e-150) continue;
        rotated = true;
        const cotangent = (aqq - app) / (2 * apq);
        const tangent = (cotangent < 0 ? -1 : 1) / (Math.abs(cotangent) + Math.sqrt(1 + cotangent * cotangent));
        const cosine = 1 / Math.sqrt(1 + tangent * tangent);
        rotateRows(a, size, p, q, cosine, tangent * cosine);
        rotateRows(vectors, size, p, q, cosine, tangent * cosine);
        for (let k = 0; k < size; k++) {
          a[k * size + p] = a[p * size + k];
          a[k * size + q] = a[q * size + k];
        }
        a[p * size + p] = app - tangent * apq;
        a[q * size + q] = aqq + tangent * apq;
        a[p * size + q] = a[q * size + p] = 0;
      }
    }
  }
  const order = Array.from({ length: size }, (_, i) => i).sort((i, j) => a[i * size + i] - a[j * size + j]);
  return {
    values: order.map((i) => a[i * size + i]),
    vectors: order.map((i) => vectors.slice(i * size, (i + 1) * size)),
  };
}

function rotateRows(matrix: Float64Array, size: number, p: number, q: number, cosine: number, sine: number): void {
  for (let k = 0; k < size; k++) {
    const x = matrix[p * size + k];
    const y = matrix[q * size + k];
    matrix[p * size + k] = cosine * x - sine * y;
    matrix[q * size + k] = sine * x + cosine * y;
  }
}
