import { PROBE_INFLUENCES, type Probes } from '../format/dynamics.js';
import { AFFINE } from './affine.js';
import type { Coupling } from './coupling.js';
import type { Pose } from './pose.js';

/**
 * Carries probes from the rest pose to `pose`, in place, three numbers each. `points` is 1 for positions, and 0 for
 * displacements, which the bones turn but do not move.
 */
export function skinProbes(
  { bones, weights }: Pick<Probes, 'bones' | 'weights'>,
  pose: Pick<Pose, 'bones'>,
  offsets: Float64Array,
  points: 0 | 1,
  vectors: Float32Array,
): void {
  const m = pose.bones;
  for (let at = 0, first = 0; first < bones.length; at += 3, first += PROBE_INFLUENCES) {
    const x = vectors[at];
    const y = vectors[at + 1];
    const z = vectors[at + 2];
    let sumX = 0;
    let sumY = 0;
    let sumZ = 0;
    for (let i = first; i < first + PROBE_INFLUENCES && weights[i] > 0; i++) {
      const bone = bones[i] | 0;
      const b = bone * AFFINE;
      sumX += weights[i] * (m[b] * x + m[b + 1] * y + m[b + 2] * z + m[b + 3] * points + offsets[3 * bone]);
      sumY += weights[i] * (m[b + 4] * x + m[b + 5] * y + m[b + 6] * z + m[b + 7] * points + offsets[3 * bone + 1]);
      sumZ += weights[i] * (m[b + 8] * x + m[b + 9] * y + m[b + 10] * z + m[b + 11] * points + offsets[3 * bone + 2]);
    }
    vectors[at] = sumX;
    vectors[at + 1] = sumY;
    vectors[at + 2] = sumZ;
  }
}

/**
 * From what the morph targets do at the probes for `z`, to how far the drawn surface moves there in a pose, in place.
 * `allowed` is as for `JointMap.solve`.
 */
export function moveProbes(
  probes: Probes,
  coupling: Coupling,
  pose: Pose,
  z: Float64Array,
  vectors: Float32Array,
  allowed?: Uint8Array,
): void {
  const turned = coupling.solveTurns(pose, z, allowed);
  if (probes.basis.length > 0) skinProbes(probes, turned, coupling.solveOffsets(pose, z), 0, vectors);
  if (turned === pose) return;
  const { positions, bones, weights } = probes;
  const before = pose.bones;
  const after = turned.bones;
  for (let at = 0, first = 0; first < bones.length; at += 3, first += PROBE_INFLUENCES) {
    const x = positions[at];
    const y = positions[at + 1];
    const depth = positions[at + 2];
    for (let i = first; i < first + PROBE_INFLUENCES && weights[i] > 0; i++) {
      for (let axis = 0, b = (bones[i] | 0) * AFFINE; axis < 3; axis++, b += 4) {
        const turn =
          (after[b] - before[b]) * x + (after[b + 1] - before[b + 1]) * y + (after[b + 2] - before[b + 2]) * depth;
        vectors[at + axis] += weights[i] * (turn + after[b + 3] - before[b + 3]);
      }
    }
  }
}

/** The length of the longest of some vectors, three numbers each. */
export function longestVector(vectors: ArrayLike<number>): number {
  let squared = 0;
  for (let i = 0; i + 2 < vectors.length; i += 3) {
    const length = vectors[i] * vectors[i] + vectors[i + 1] * vectors[i + 1] + vectors[i + 2] * vectors[i + 2];
    if (!(length <= squared)) squared = length;
  }
  return Math.sqrt(squared);
}
