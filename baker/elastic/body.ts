import { AFFINE, determinant, invert } from '../../shared/rig/affine.js';
import { blockAt, type Pattern, patternOf } from '../sparse/block-matrix.js';

import type { Attraction } from './attraction.js';

/** A tetrahedral mesh and what it is made of. */
export interface Solid {
  /** Three numbers for each vertex. */
  positions: Float64Array;
  /** Four vertices for each tetrahedron. */
  tetrahedra: Uint32Array;
  /** For each tetrahedron. */
  young: Float64Array;
  poisson: Float64Array;
  /** Lumped, for each vertex. */
  masses: Float64Array;
  /** St. Venant-Kirchhoff by default, or springs along the edges. */
  law?: 'stvk' | 'springs';
}

/** A solid made ready for its elements. Displacements have three numbers for each vertex. */
export interface ElasticBody extends Solid {
  /** 1 for each vertex that does not move. */
  pinned: Uint8Array;
  /** [tetrahedron][corner][axis]: the gradients of the shape functions. */
  gradients: Float64Array;
  /** Lamé's constants times each tetrahedron's volume. */
  lambda: Float64Array;
  mu: Float64Array;
  /** Pinned vertices keep only their diagonal block. */
  pattern: Pattern;
  /** [tetrahedron][corner][corner]: its block in the pattern, or -1 if either corner is pinned. */
  blocks: Int32Array;
  attraction?: Attraction;
}

/** Writes the edges from the first corner as the columns of a matrix. */
function edgeMatrix(positions: Float64Array, corners: ArrayLike<number>, out: Float64Array): Float64Array {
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

export function createElasticBody(solid: Solid, pinned: Uint8Array, attraction?: Attraction): ElasticBody {
  const { positions, tetrahedra, young, poisson } = solid;
  const count = tetrahedra.length / 4;
  const volumes = signedVolumes(positions, tetrahedra).map(Math.abs);
  const free = Array.from({ length: count }, (_, t) => cornersOf(tetrahedra, t).filter((vertex) => !pinned[vertex]));
  const attracted =
    attraction?.points.map(({ vertices }) => Array.from(vertices).filter((vertex) => !pinned[vertex])) ?? [];
  const pattern = patternOf(pinned.length, [...free, ...attracted]);
  const gradients = new Float64Array(12 * count);
  const blocks = new Int32Array(16 * count);
  const [edges, inverse] = [new Float64Array(AFFINE), new Float64Array(AFFINE)];
  for (let t = 0; t < count; t++) {
    const corners = cornersOf(tetrahedra, t);
    invert(edgeMatrix(positions, corners, edges), 0, inverse, 0);
    for (let edge = 0; edge < 3; edge++) {
      for (let axis = 0; axis < 3; axis++) {
        gradients[12 * t + 3 * (edge + 1) + axis] = inverse[4 * edge + axis];
        gradients[12 * t + axis] -= inverse[4 * edge + axis];
      }
    }
    for (let pair = 0; pair < 16; pair++) {
      const [a, b] = [corners[pair >> 2], corners[pair & 3]];
      blocks[16 * t + pair] = pinned[a] || pinned[b] ? -1 : blockAt(pattern, a, b);
    }
  }
  const mu = volumes.map((volume, t) => (volume * young[t]) / (2 * (1 + poisson[t])));
  const lambda = mu.map((shear, t) => (2 * shear * poisson[t]) / (1 - 2 * poisson[t]));
  return { ...solid, pinned, gradients, lambda, mu, pattern, blocks, attraction };
}

/** The same body with every modulus multiplied by a factor: one for all, or one for each tetrahedron. */
export function stiffened(body: ElasticBody, factor: number | Float64Array): ElasticBody {
  const times = (values: Float64Array) =>
    values.map((value, t) => value * (typeof factor === 'number' ? factor : factor[t]));
  return { ...body, young: times(body.young), lambda: times(body.lambda), mu: times(body.mu) };
}

/** M × displacement, with pinned vertices left out. */
export function weighByMass({ masses, pinned }: ElasticBody, displacement: Float64Array): Float64Array {
  const result = new Float64Array(displacement.length);
  for (let vertex = 0; vertex < masses.length; vertex++) {
    if (pinned[vertex]) continue;
    for (let i = 3 * vertex; i < 3 * vertex + 3; i++) result[i] = masses[vertex] * displacement[i];
  }
  return result;
}

/** Writes one tetrahedron's displacement gradient, 3 × 3 by rows, to `out` from `to`. */
export function displacementGradient(
  body: ElasticBody,
  t: number,
  displacement: Float64Array,
  out: Float64Array,
  to = 0,
) {
  const { gradients, tetrahedra } = body;
  for (let i = to; i < to + 9; i++) out[i] = 0;
  for (let corner = 0; corner < 4; corner++) {
    const vertex = 3 * tetrahedra[4 * t + corner];
    const at = 12 * t + 3 * corner;
    for (let i = 0; i < 3; i++) {
      const moved = displacement[vertex + i];
      out[to + 3 * i] += moved * gradients[at];
      out[to + 3 * i + 1] += moved * gradients[at + 1];
      out[to + 3 * i + 2] += moved * gradients[at + 2];
    }
  }
}
