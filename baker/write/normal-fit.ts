import { identity, solveDense, transpose } from '../../shared/algebra/matrix.js';
import { addScaled, combine } from '../../shared/algebra/vector.js';
import { cornersOf, displacementGradient, type ElasticBody, signedVolumes } from '../elastic/body.js';
import { cofactors } from '../elastic/stvk.js';

/** The fit is held to the derivative at rest as firmly as by this many samples of a push. */
const PRIOR_SAMPLES = 0.05;

/** The displacement gradient at each cage vertex, nine numbers each: the mean of its tetrahedra's, so it is smooth. */
function smoothGradients(body: ElasticBody, volumes: Float64Array, displacement: Float64Array): Float64Array {
  const gradients = new Float64Array(9 * body.masses.length);
  const totals = new Float64Array(body.masses.length);
  const own = new Float64Array(9);
  for (let t = 0; t < volumes.length; t++) {
    displacementGradient(body, t, displacement, own);
    for (const vertex of cornersOf(body.tetrahedra, t)) {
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
  const volumes = signedVolumes(body.positions, body.tetrahedra).map(Math.abs);
  const gradients = basis.map((vector) => smoothGradients(body, volumes, vector));
  const maps = gradients.map(linearPart);
  if (samples.length === 0) return maps;
  const stacked = Float64Array.from(samples.flatMap((z) => [...z]));
  const normal = identity(rank).map((one, i) => {
    const [a, b] = [Math.floor(i / rank), i % rank];
    return samples.reduce((sum, z) => sum + z[a] * z[b], one * PRIOR_SAMPLES * samples.length * pushes[a] ** 2);
  });
  const shares = solveDense(normal, transpose(stacked, samples.length), rank);
  for (const [s, z] of shares ? samples.entries() : []) {
    const deformed = combine(gradients, z);
    const quadratic = new Float64Array(deformed.length);
    for (let at = 0; at < deformed.length; at += 9)
      cofactors(deformed.subarray(at, at + 9), quadratic.subarray(at, at + 9));
    for (const [k, map] of maps.entries()) addScaled(map, quadratic, shares?.[k * samples.length + s] ?? 0);
  }
  return maps;
}
