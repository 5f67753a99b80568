import type { Blend } from '../../base/geometry/blend.js';
import type { Solid } from '../elastic/body.js';

/** Some parts of a surface, with the vertices at their seams joined. */
export interface Sheet {
  positions: Float64Array;
  triangles: Uint32Array;
  /** Four vertices for each edge between two triangles: its ends, then the far corner of each. */
  hinges: Uint32Array;
  /** A third of the area around each vertex. */
  areas: Float64Array;
  /** Of the edges with one triangle, in units of size. */
  borderLength: number;
  /** For each vertex of the surface: its vertex here, or -1. And the other way round, the first of them. */
  vertexOf: Int32Array;
  sources: number[];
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
