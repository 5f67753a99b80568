import { formLength, pairIndex } from '../../../shared/algebra/strain-forms.js';
import { symmetricEigen } from '../../../shared/algebra/symmetric-eigen.js';
import { addScaled, combine, dot, rowOf, scaled } from '../../../shared/algebra/vector.js';
import { MOST_FORMS_PER_MODE } from '../../../shared/format/dynamics.js';
import { dotProducts } from '../../../shared/kernels/dense-kernel.js';
import { roundUp } from '../../../shared/kernels/embedded.js';
import { FORM_GROUP } from '../../../shared/kernels/layout.js';
import { pairCount } from '../../physics/reduced/quartic.js';

// Exactly, the energy has as many strains as there are pairs of modes. One for each mode makes it exact for small
// motion and lets the body turn. Most of the others are stretch that the basis is too small to relieve, and a few
// principal components of them serve. A step then costs a third as much, and needs fewer iterations.

export interface StrainForms {
  /** As `Dynamics.forms`. */
  forms: Float32Array;
  /** The mean share of a sampled shape's energy that they leave out. */
  energyError: number;
}

const ENERGY_ERROR = 0.004;
/** With fewer forms for each mode, shapes far from rest could have no strain at all. */
const FEWEST_FORMS_PER_MODE = 1.5;

/** z_a z_b for a ≥ b. */
function pairsOf(z: Float64Array): Float64Array {
  const pairs = new Float64Array(formLength(z.length));
  for (let a = 0, at = 0; a < z.length; a++) for (let b = 0; b <= a; b++) pairs[at++] = z[a] * z[b];
  return pairs;
}

/** Greedily, the strains that hold most of the samples' energy, given each sample's pairs and their stresses. */
function pickStrains(pairs: Float64Array[], stresses: Float64Array[], count: number): Float64Array[] {
  const left = pairs.map((pair, n) => dot(pair, stresses[n]));
  const noise = 1e-10 * Math.max(...left);
  const picked: Float64Array[] = [];
  while (picked.length < count && Math.max(...left) > noise) {
    const worst = left.indexOf(Math.max(...left));
    const strain = picked.reduce(
      (rest, other) => addScaled(rest, other, -dot(other, pairs[worst])),
      stresses[worst].slice(),
    );
    picked.push(scaled(strain, 1 / Math.sqrt(left[worst])));
    for (const [n, pair] of pairs.entries()) left[n] -= dot(picked[picked.length - 1], pair) ** 2;
  }
  return picked;
}

/** Writes the energy of `strainGram` as few squares that are accurate for the sampled `shapes`. */
export function compressStrains(gram: Float64Array, frequencies: Float64Array, shapes: Float64Array[]): StrainForms {
  const rank = frequencies.length;
  const [length, width] = [formLength(rank), pairCount(rank)];
  // Strains are rows of coefficients on the pairs.
  const quadraticRow = (row: number) => scaled(rowOf(gram, row, width).subarray(0, length), 2);
  const own = Array.from(frequencies, (omega, k) => scaled(quadraticRow(pairIndex(rank, k)), 1 / omega));
  const remainder = Array.from({ length }, (_, row) =>
    own.reduce((rest, strain) => addScaled(rest, strain, -strain[row]), quadraticRow(row)),
  );

  const plain = shapes.filter((z) => z.some(Boolean)).map((z) => ({ z, pairs: pairsOf(z) }));
  const products = dotProducts(
    plain.map(({ pairs }) => pairs),
    remainder,
  );
  // Each sample is scaled to an energy of one, so errors count as shares.
  const scales = plain.map(({ z, pairs }, n) => {
    const energy = own.reduce(
      (sum, strain, k) => sum + (frequencies[k] * z[k] + dot(strain, pairs)) ** 2,
      dot(pairs, rowOf(products, n, length)),
    );
    return 1 / Math.sqrt(energy * plain.length);
  });
  const pairs = plain.map((sample, n) => scaled(sample.pairs, scales[n]));
  const stresses = scales.map((scale, n) => scaled(rowOf(products, n, length), scale));
  const picked = pickStrains(pairs, stresses, (MOST_FORMS_PER_MODE - 1) * rank);
  const table = dotProducts(picked, pairs);
  const { values, vectors } = symmetricEigen(
    dotProducts(picked.map((_, i) => rowOf(table, i, pairs.length))),
    picked.length,
  );

  const strains = [...own];
  let energyError = pairs.reduce((sum, pair, n) => sum + dot(pair, stresses[n]), 0);
  for (let i = picked.length - 1; i >= 0; i--) {
    const enough = energyError < ENERGY_ERROR && strains.length >= FEWEST_FORMS_PER_MODE * rank;
    if (enough && strains.length === roundUp(strains.length, FORM_GROUP)) break;
    strains.push(combine(picked, vectors[i]));
    energyError -= values[i];
  }
  const doubled = pairsOf(new Float64Array(rank)).fill(1);
  for (let k = 0; k < rank; k++) doubled[pairIndex(k, k)] = 2;
  const forms = Float32Array.from(
    strains.flatMap((strain) => Array.from(strain, (value, pair) => value * doubled[pair])),
  );
  return { forms, energyError: Math.max(0, energyError) };
}
