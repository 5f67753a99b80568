import { formLength, pairIndex } from '../../../shared/algebra/strain-forms.js';
import { addScaled, scaled } from '../../../shared/algebra/vector.js';
import { dotProducts } from '../../../shared/kernels/dense-kernel.js';
import { interpolate } from '../../base/geometry/blend.js';
import { linkSprings } from '../elastic/attraction.js';
import { displacementGradient, type ElasticBody } from '../elastic/body.js';
import type { BodyTaskRunner } from '../elastic/body-task.js';
import { edgesOf, restEdge, strengthOf } from '../elastic/springs.js';
import type { TangentSolver } from '../elastic/tangent-solver.js';
import { pairCount, quarticCount, quarticIndex } from './quartic.js';

/** Tetrahedra whose strains are held at a time. */
const BATCH = 256;
/** Tetrahedra in one task. */
const RANGE = 4 * BATCH;
const RANGES_AT_ONCE = 16;
/** Numbers for each tetrahedron whose squares sum to its energy. */
const STRAINS = 6;

/**
 * Writes, for each pair product ζa ζb, its share of one tetrahedron's strain. With F = Σ ζa Fa, where the last F is the
 * identity, Green strain is (FᵀF - I) / 2. The energy μ |dev E|² + (λ/2 + μ/3) tr²E is a sum of six squares.
 */
function writeStrains(
  f: Float64Array,
  rank: number,
  lambda: number,
  mu: number,
  rows: Float64Array[],
  at: number,
): void {
  const [shear, bulk] = [Math.sqrt(mu / 2), Math.sqrt(lambda / 2 + mu / 3)];
  for (let a = 0, pair = 0; a <= 9 * rank; a += 9) {
    for (let b = 0; b <= a && b < 9 * rank; b += 9, pair++) {
      const share = a === b ? 0.5 : 1;
      const xx = columnProduct(f, a, b);
      const yy = columnProduct(f, a + 1, b + 1);
      const zz = columnProduct(f, a + 2, b + 2);
      const row = rows[pair];
      row[at] = share * bulk * (xx + yy + zz);
      row[at + 1] = share * shear * (xx - yy);
      row[at + 2] = (share * shear * (xx + yy - 2 * zz)) / Math.sqrt(3);
      row[at + 3] = share * shear * (columnProduct(f, a, b + 1) + columnProduct(f, a + 1, b));
      row[at + 4] = share * shear * (columnProduct(f, a + 1, b + 2) + columnProduct(f, a + 2, b + 1));
      row[at + 5] = share * shear * (columnProduct(f, a + 2, b) + columnProduct(f, a, b + 2));
    }
  }
}

/**
 * The same for its six springs, whose force is no polynomial: each one's stretch is taken to be the Green strain along
 * it. That is exact to first order, and under any rotation.
 */
function writeSpringStrains(
  body: ElasticBody,
  t: number,
  f: Float64Array,
  rank: number,
  rows: Float64Array[],
  at: number,
): void {
  const scale = Math.sqrt((strengthOf(body) * body.mu[t]) / 2);
  const [way, moved] = [new Float64Array(3), new Float64Array(3 * (rank + 1))];
  for (const [spring, ends] of edgesOf(body).entries()) {
    restEdge(body, t, ends, way);
    for (let i = 0; i < moved.length; i++) moved[i] = f[3 * i] * way[0] + f[3 * i + 1] * way[1] + f[3 * i + 2] * way[2];
    for (let a = 0, pair = 0; a <= 3 * rank; a += 3) {
      for (let b = 0; b <= a && b < 3 * rank; b += 3, pair++) {
        rows[pair][at + spring] =
          (a === b ? 0.5 : 1) *
          scale *
          (moved[a] * moved[b] + moved[a + 1] * moved[b + 1] + moved[a + 2] * moved[b + 2]);
      }
    }
  }
}

function columnProduct(f: Float64Array, a: number, b: number): number {
  return f[a] * f[b] + f[a + 3] * f[b + 3] + f[a + 6] * f[b + 6];
}

/** Gathers a quadratic form in the pair products into the symmetric tensor with the same polynomial. */
export function symmetrize(gram: Float64Array, rank: number): Float64Array {
  const sums = new Float64Array(quarticCount(rank));
  const orderings = new Float64Array(sums.length);
  let at = 0;
  for (let a = 0; a <= rank; a++) {
    for (let b = 0; b <= a; b++) {
      for (let c = 0; c <= rank; c++) {
        for (let d = 0; d <= c; d++) {
          const index = quarticIndex(a, b, c, d);
          sums[index] += gram[at++];
          orderings[index] += (a === b ? 1 : 2) * (c === d ? 1 : 2);
        }
      }
    }
  }
  return sums.map((sum, index) => sum / orderings[index]);
}

/** The share of `strainGram` that the tetrahedra from `start` on have, up to `RANGE` of them. */
function strainGramOfRange(
  { body }: TangentSolver,
  { basis, start }: { basis: readonly Float64Array[]; start: number },
): Float64Array {
  const end = Math.min(start + RANGE, body.mu.length);
  const rank = basis.length;
  const gram = new Float64Array(pairCount(rank) ** 2);
  const rows = Array.from({ length: pairCount(rank) }, () => new Float64Array(BATCH * STRAINS));
  const gradients = new Float64Array(9 * (rank + 1));
  for (let i = 0; i < 9; i += 4) gradients[9 * rank + i] = 1;
  for (let first = start; first < end; first += BATCH) {
    const count = Math.min(BATCH, end - first);
    if (count < BATCH) for (const row of rows) row.fill(0);
    for (let t = first; t < first + count; t++) {
      for (let k = 0; k < rank; k++) displacementGradient(body, t, basis[k], gradients, 9 * k);
      if (body.thickness) displacementGradient(body, t, body.positions, gradients, 9 * rank);
      if (body.law === 'springs') writeSpringStrains(body, t, gradients, rank, rows, (t - first) * STRAINS);
      else writeStrains(gradients, rank, body.lambda[t], body.mu[t], rows, (t - first) * STRAINS);
    }
    addScaled(gram, dotProducts(rows), 1);
  }
  return gram;
}

export const GRAM_TASK = { name: 'gram', run: strainGramOfRange };

/** The reduced energy as a quadratic form in the pair products: one Gram matrix of the strains, over all tetrahedra. */
export async function strainGram(
  tasks: BodyTaskRunner,
  solver: TangentSolver,
  basis: readonly Float64Array[],
): Promise<Float64Array> {
  const ranges = Array.from({ length: Math.ceil(solver.body.mu.length / RANGE) }, (_, i) => ({
    basis,
    start: i * RANGE,
  }));
  const sum = new Float64Array(pairCount(basis.length) ** 2);
  // In turns, because at a high rank each share is tens of megabytes.
  for (let first = 0; first < ranges.length; first += RANGES_AT_ONCE)
    for (const share of await tasks.map(GRAM_TASK, solver, ranges.slice(first, first + RANGES_AT_ONCE)))
      addScaled(sum, share, 1);
  // Links are linear in z, so they add only to the products of each mode with the constant.
  const { points, stiffnesses } = linkSprings(solver.body);
  const stretches = basis.map((vector) =>
    interpolate(points, vector).map((value, i) => value * Math.sqrt(stiffnesses[Math.floor(i / 3)] / 2)),
  );
  const [rank, first] = [basis.length, pairIndex(basis.length, 0)];
  for (const [i, product] of dotProducts(stretches).entries())
    sum[(first + Math.floor(i / rank)) * pairCount(rank) + first + (i % rank)] += product;
  return sum;
}

/** The energy of some strain forms as the polynomial that `ReducedForce` takes. */
export function quarticOfForms(forms: Float32Array, frequencies: Float32Array): Float64Array {
  const rank = frequencies.length;
  const count = forms.length / formLength(rank);
  const columns = Array.from({ length: pairCount(rank) }, () => new Float64Array(count));
  for (let a = 0, pair = 0; a < rank; a++) {
    columns[pairIndex(rank, a)][a] = frequencies[a];
    for (let b = 0; b <= a; b++, pair++) {
      for (let i = 0; i < count; i++) columns[pair][i] = forms[i * formLength(rank) + pair] / (a === b ? 2 : 1);
    }
  }
  return symmetrize(scaled(dotProducts(columns), 0.5), rank);
}
