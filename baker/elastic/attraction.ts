import { type Blend, interpolate } from '../cage/cage.js';
import { type BlockMatrix, blockAt } from '../sparse/block-matrix.js';

/** Springs that draw points of a body toward given displacements. */
export interface Attraction {
  points: Blend[];
  /** Three numbers for each point. */
  targets: Float64Array;
  stiffnesses: Float64Array;
}

/** Returns the springs' energy, and adds its derivatives to those that are given. Pinned vertices get none. */
export function addAttraction(
  { points, targets, stiffnesses }: Attraction,
  pinned: Uint8Array,
  displacement: Float64Array,
  force?: Float64Array,
  stiffness?: BlockMatrix,
): number {
  const moved = interpolate(points, displacement);
  let energy = 0;
  for (const [point, { vertices, weights }] of points.entries()) {
    const gaps = [0, 1, 2].map((axis) => moved[3 * point + axis] - targets[3 * point + axis]);
    energy += (stiffnesses[point] * (gaps[0] ** 2 + gaps[1] ** 2 + gaps[2] ** 2)) / 2;
    for (let a = 0; a < vertices.length; a++) {
      if (pinned[vertices[a]]) continue;
      const pull = stiffnesses[point] * weights[a];
      for (let axis = 0; force && axis < 3; axis++) force[3 * vertices[a] + axis] += pull * gaps[axis];
      for (let b = 0; stiffness && b < vertices.length; b++) {
        if (pinned[vertices[b]]) continue;
        const block = 9 * blockAt(stiffness.pattern, vertices[a], vertices[b]);
        for (let i = 0; i < 9; i += 4) stiffness.values[block + i] += pull * weights[b];
      }
    }
  }
  return energy;
}
