import { identity, solveDense, transpose } from '../../../shared/algebra/matrix.js';
import { addScaled, flatten, rowOf } from '../../../shared/algebra/vector.js';
import { multiplyLarge } from '../../../shared/kernels/dense-kernel.js';
import { displacementGradient, type ElasticBody } from './body.js';
import { cofactors } from './stvk.js';

/** The fit is held to the derivative at rest as firmly as by this many samples of a push. */
const PRIOR_SAMPLES = 0.05;
/** Numbers of each map that are fitted at a time. */
const CHUNK = 9 * 32;

/** The displacement gradient at each cage vertex, nine numbers each: the mean of its tetrahedra's, so it is smooth. */
function smoothGradients(body: ElasticBody, displacement: Float64Array): Float64Array {
  const { volumes } = body;
  const gradients = new Float64Array(9 * body.masses.length);
  const totals = new Float64Array(body.masses.length);
  const own = new Float64Array(9);
  for (let t = 0; t < volumes.length; t++) {
    displacementGradient(body, t, displacement, own);
    for (let corner = 4 * t; corner < 4 * t + (body.thickness ? 3 : 4); corner++) {
      const vertex = body.tetrahedra[corner];
      totals[vertex] += volumes[t];
      for (let i = 0; i < 9; i++) gradients[9 * vertex + i] += volumes[t] * own[i];
    }
  }
  return gradients.map((sum, i) => sum / (totals[Math.floor(i / 9)] || 1));
}

/** cof(I + H) = I + (tr H I - Hᵀ) + cof H. This is the linear part, at each vertex. */
function linearPart(gradients: Float64Array): Float64Array {
  return gradients.map((_, i) => {
    const [at, row, column] = [i - (i % 9), Math.floor((i % 9) / 3), i % 3];
    return (
      (row === column ? gradients[at] + gradients[at + 4] + gradients[at + 8] : 0) - gradients[at + 3 * column + row]
    );
  });
}

/**
 * A normal n deforms to cof(F) n, which is quadratic in z, but morph targets are linear. This fits
 * cof(F) ≈ I + Σ z_k C_k by least squares over `samples` of the baked motion, and returns each C_k, nine numbers for each
 * cage vertex. `pushes` is each coordinate's amplitude in a push.
 */
export function fitNormalMaps(
  body: ElasticBody,
  basis: Float64Array[],
  samples: Float64Array[],
  pushes: number[],
): Float64Array[] {
  const rank = basis.length;
  const gradients = basis.map((vector) => smoothGradients(body, vector));
  const maps = gradients.map(linearPart);
  if (samples.length === 0) return maps;
  const stacked = flatten(samples);
  const normal = identity(rank).map((one, i) => {
    const [a, b] = [Math.floor(i / rank), i % rank];
    return samples.reduce((sum, z) => sum + z[a] * z[b], one * PRIOR_SAMPLES * samples.length * pushes[a] ** 2);
  });
  const shares = solveDense(normal, transpose(stacked, samples.length), rank);
  if (!shares) return maps;
  const [deformed, quadratic] = [new Float64Array(9), new Float64Array(9)];
  for (let first = 0; first < maps[0].length; first += CHUNK) {
    const width = Math.min(CHUNK, maps[0].length - first);
    const table = multiplyLarge(stacked, flatten(gradients.map((all) => all.subarray(first, first + width))), rank);
    for (let at = 0; at < table.length; at += 9) {
      for (let i = 0; i < 9; i++) deformed[i] = table[at + i];
      cofactors(deformed, quadratic);
      for (let i = 0; i < 9; i++) table[at + i] = quadratic[i];
    }
    const fitted = multiplyLarge(shares, table, samples.length);
    for (const [k, map] of maps.entries()) addScaled(map.subarray(first, first + width), rowOf(fitted, k, width), 1);
  }
  return maps;
}
