import type { Solid } from '../elastic/body.js';
import type { Sheet } from './sheet.js';

/** A point as a weighted sum of cage vertices. */
export interface Blend {
  vertices: ArrayLike<number>;
  weights: ArrayLike<number>;
}

/** A place where flesh passes from one bone to another. */
export interface Joint {
  bones: [number, number];
  at: Blend;
}

/**
 * The tetrahedra that are simulated, in units of size, and how the visible surface rides in them. `young` and `masses`
 * are in proportion only, until a material scales them.
 */
export interface Cage extends Solid {
  /** What the body fills, in size³. */
  volume: number;
  /** For each vertex of the surface. */
  embedding: Blend[];
  /** For each cage vertex: the share of its mass that each bone carries. */
  boneShares: Map<number, number>[];
  joints: Joint[];
  /** The triangles that it is made of, if it is not a solid. */
  sheet?: Sheet;
}

/** A field of `width` numbers for each cage vertex, at some points. */
export function interpolate(blends: readonly Blend[], field: ArrayLike<number>, width = 3): Float64Array {
  const result = new Float64Array(width * blends.length);
  for (let point = 0; point < blends.length; point++) {
    const { vertices, weights } = blends[point];
    for (let i = 0; i < vertices.length; i++) {
      for (let j = 0; j < width; j++) result[width * point + j] += weights[i] * field[width * vertices[i] + j];
    }
  }
  return result;
}

export function meanOf(blends: readonly Blend[]): Blend {
  const sums = new Map<number, number>();
  for (const { vertices, weights } of blends) {
    for (let i = 0; i < vertices.length; i++)
      sums.set(vertices[i], (sums.get(vertices[i]) ?? 0) + weights[i] / blends.length);
  }
  return { vertices: [...sums.keys()], weights: [...sums.values()] };
}

export function atVertex(vertex: number): Blend {
  return { vertices: [vertex], weights: [1] };
}
