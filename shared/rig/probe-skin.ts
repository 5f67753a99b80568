import { PROBE_INFLUENCES, type Probes } from '../format/dynamics.js';
import { AFFINE, turn } from './affine.js';
import type { Pose } from './pose.js';

/**
 * Carries probes from the rest pose to `pose`, in place, three numbers each. `points` is 1 for positions, and 0 for
 * displacements, which the bones turn but do not move.
 */
export function skinProbes(
  { bones, weights }: Probes,
  pose: Pose,
  offsets: Float64Array,
  points: 0 | 1,
  vectors: Float32Array,
): void {
  for (let probe = 0; probe * PROBE_INFLUENCES < bones.length; probe++) {
    const x = vectors[3 * probe];
    const y = vectors[3 * probe + 1];
    const z = vectors[3 * probe + 2];
    for (let axis = 0; axis < 3; axis++) {
      let sum = 0;
      for (let i = probe * PROBE_INFLUENCES; i < (probe + 1) * PROBE_INFLUENCES && weights[i] > 0; i++) {
        const at = bones[i] * AFFINE;
        const shift = offsets[3 * bones[i] + axis] + points * pose.bones[at + 4 * axis + 3];
        sum += weights[i] * (turn(pose.bones, at, axis, x, y, z) + shift);
      }
      vectors[3 * probe + axis] = sum;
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
