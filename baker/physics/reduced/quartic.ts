import { pairIndex } from '../../../shared/algebra/strain-forms.js';

/**
 * The reduced St. Venant-Kirchhoff energy is a quartic polynomial. With ζ = (z, 1) it is homogeneous:
 *
 *   E = Σ T[a, b, c, d] ζa ζb ζc ζd,    T fully symmetric.
 *
 * Only the entries with a ≥ b ≥ c ≥ d are stored, in the order of `quarticIndex`. The Hessian H of E in ζ is one
 * matrix product with the pair products ζc ζd. The stiffness is H's leading block, and the force is H ζ / 3.
 */

/** How many pair products a basis of this rank has, counting those with the constant 1. */
export function pairCount(rank: number): number {
  return pairIndex(rank + 1, 0);
}

export function quarticCount(rank: number): number {
  return quarticIndex(rank + 1, 0, 0, 0);
}

/** Position of T[a, b, c, d], for a ≥ b and c ≥ d. */
export function quarticIndex(a: number, b: number, c: number, d: number): number {
  const first = Math.max(a, c);
  const second = Math.max(Math.min(a, c), Math.max(b, d));
  const third = Math.min(Math.min(a, c), Math.max(b, d));
  const fourth = Math.min(b, d);
  const tetrahedral = (second * (second + 1) * (second + 2)) / 6;
  return (first * (first + 1) * (first + 2) * (first + 3)) / 24 + tetrahedral + pairIndex(third, fourth);
}

/** Visits the matrix that takes pair products (columns) to the packed Hessian (rows). */
export function forEachHessianCoefficient(
  quartic: ArrayLike<number>,
  rank: number,
  visit: (row: number, column: number, value: number) => void,
): void {
  for (let a = 0, row = 0; a <= rank; a++) {
    for (let b = 0; b <= a; b++, row++) {
      for (let c = 0, column = 0; c <= rank; c++) {
        for (let d = 0; d <= c; d++, column++) {
          visit(row, column, (c === d ? 12 : 24) * quartic[quarticIndex(a, b, c, d)]);
        }
      }
    }
  }
}
