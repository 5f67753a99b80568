import { AFFINE, determinant } from '../../../shared/rig/affine.js';

/** Writes the edges from the first corner as the columns of a matrix. */
export function edgeMatrix(positions: Float64Array, corners: ArrayLike<number>, out: Float64Array): Float64Array {
  for (let axis = 0; axis < 3; axis++) {
    for (let edge = 0; edge < 3; edge++) {
      out[4 * axis + edge] = positions[3 * corners[edge + 1] + axis] - positions[3 * corners[0] + axis];
    }
  }
  return out;
}

export function cornersOf(tetrahedra: Uint32Array, tetrahedron: number): Uint32Array {
  return tetrahedra.subarray(4 * tetrahedron, 4 * tetrahedron + 4);
}

/** Positive if the last corner is on the side from which the first three run anticlockwise. */
export function signedVolumes(positions: Float64Array, tetrahedra: Uint32Array): Float64Array {
  const edges = new Float64Array(AFFINE);
  return Float64Array.from(
    { length: tetrahedra.length / 4 },
    (_, t) => determinant(edgeMatrix(positions, cornersOf(tetrahedra, t), edges), 0) / 6,
  );
}
