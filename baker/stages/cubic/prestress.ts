import { formEntry, formLength } from '../../../shared/algebra/strain-forms.js';
import { stressedPart } from '../../../shared/kernels/step-kernel.js';
import { BETA, STEP } from '../../../shared/newmark.js';

/** Newton's method shrinks its error by about the part of the system that it leaves out. */
const LARGEST_OMISSION = 0.15;

/** The size of the geometric stiffness that the lighter step leaves out in a shape, beside the system at rest. */
function omission(forms: Float32Array, frequencies: Float64Array, z: Float64Array): number {
  const rank = z.length;
  const light = stressedPart({ forms, rank, prestressed: false });
  const strains = Float64Array.from({ length: forms.length / formLength(rank) }, (_, i) =>
    i < rank ? frequencies[i] * z[i] : 0,
  );
  for (let i = 0; i < strains.length; i++) {
    for (let a = 0; a < rank; a++)
      for (let b = 0; b < rank; b++) strains[i] += (z[a] * formEntry(forms, rank, i, a, b) * z[b]) / 2;
  }
  const diagonal = frequencies.map((omega) => omega * omega + 1 / (BETA * STEP * STEP));
  let squared = 0;
  for (let a = 0; a < rank; a++) {
    for (let b = 0; b <= a; b++) {
      let entry = 0;
      for (let i = a < light.modes ? light.forms : 0; i < strains.length; i++)
        entry += strains[i] * formEntry(forms, rank, i, a, b);
      squared += ((a === b ? 1 : 2) * entry * entry) / (diagonal[a] * diagonal[b]);
    }
  }
  return Math.sqrt(squared);
}

/** See `Dynamics.prestressed`. */
export function isPrestressed(forms: Float32Array, frequencies: Float64Array, poses: Float64Array[]): boolean {
  return poses.some((z) => omission(forms, frequencies, z) > LARGEST_OMISSION);
}
