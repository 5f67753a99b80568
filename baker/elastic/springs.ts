import type { BlockMatrix } from '../sparse/block-matrix.js';
import type { ElasticBody } from './body.js';

/** The corners at the ends of a tetrahedron's six springs. */
export const EDGES = [
  [0, 1],
  [0, 2],
  [0, 3],
  [1, 2],
  [1, 3],
  [2, 3],
];
/**
 * A spring's energy is this × μ × its tetrahedron's volume × (length / rest length - 1)² / 2. Springs in all directions
 * then have the shear modulus μ, and Poisson's ratio is 1/4 whatever the material says.
 */
export const SPRING_STRENGTH = 2.5;

const edge = new Float64Array(3);

/** Writes an edge at rest, as a unit vector, and returns its length. */
export function restEdge(
  { positions, tetrahedra }: ElasticBody,
  t: number,
  [from, to]: number[],
  out: Float64Array,
): number {
  for (let axis = 0; axis < 3; axis++)
    out[axis] = positions[3 * tetrahedra[4 * t + to] + axis] - positions[3 * tetrahedra[4 * t + from] + axis];
  const length = Math.sqrt(out[0] * out[0] + out[1] * out[1] + out[2] * out[2]);
  for (let axis = 0; axis < 3; axis++) out[axis] /= length;
  return length;
}

/** Returns the energy of one tetrahedron's springs, and adds its exact derivatives. See `Evaluation` for `convexity`. */
export function addSprings(
  body: ElasticBody,
  t: number,
  displacement: Float64Array,
  convexity: number,
  force?: Float64Array,
  stiffness?: BlockMatrix,
): number {
  let energy = 0;
  for (const ends of EDGES) {
    const [from, to] = [body.tetrahedra[4 * t + ends[0]], body.tetrahedra[4 * t + ends[1]]];
    const rest = restEdge(body, t, ends, edge);
    for (let axis = 0; axis < 3; axis++)
      edge[axis] = rest * edge[axis] + displacement[3 * to + axis] - displacement[3 * from + axis];
    const squared = edge[0] * edge[0] + edge[1] * edge[1] + edge[2] * edge[2];
    const stretch = Math.sqrt(squared) - rest;
    const constant = (SPRING_STRENGTH * body.mu[t]) / (rest * rest);
    // Tension for each unit of length.
    const tension = (constant * stretch) / Math.sqrt(squared);
    energy += (constant * stretch * stretch) / 2;
    for (let axis = 0; force && axis < 3; axis++) {
      if (!body.pinned[to]) force[3 * to + axis] += tension * edge[axis];
      if (!body.pinned[from]) force[3 * from + axis] -= tension * edge[axis];
    }
    const across = tension < 0 ? (1 - convexity) * tension : tension;
    for (let pair = 0; stiffness && pair < 4; pair++) {
      const block = 9 * body.blocks[16 * t + 4 * ends[pair >> 1] + ends[pair & 1]];
      const sign = pair >> 1 === (pair & 1) ? 1 : -1;
      for (let i = 0; block >= 0 && i < 3; i++) {
        for (let j = 0; j < 3; j++)
          stiffness.values[block + 3 * i + j] +=
            sign * (((constant - across) * edge[i] * edge[j]) / squared + (i === j ? across : 0));
      }
    }
  }
  return energy;
}
