/**
 * The reduced St. Venant-Kirchhoff energy is a sum of squares, E = Σ s_i² / 2, of strains that are quadratic in z:
 *
 *   s_i = ω_i z_i + zᵀ Q_i z / 2,    with the linear term only for the first `rank` of them.
 *
 * Each Q_i is symmetric, and is stored as its lower triangle, packed by rows. With J the derivative of s, the cubic
 * force is Jᵀ s, and the stiffness is Jᵀ J + Σ s_i Q_i.
 */

/** Position of (a, b), a ≥ b, in a lower triangle packed by rows. */
export function pairIndex(a: number, b: number): number {
  return (a * (a + 1)) / 2 + b;
}

/** Numbers in one Q_i. */
export function formLength(rank: number): number {
  return pairIndex(rank, 0);
}

/** Q_i[a, b]; zero outside the stored forms and rank. */
export function formEntry(forms: ArrayLike<number>, rank: number, i: number, a: number, b: number): number {
  return a < rank && b < rank ? (forms[i * formLength(rank) + pairIndex(Math.max(a, b), Math.min(a, b))] ?? 0) : 0;
}
