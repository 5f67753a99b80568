import { norm } from '../../../shared/algebra/vector.js';
import { AFFINE, invert } from '../../../shared/rig/affine.js';
import type { Blend } from '../../base/geometry/blend.js';
import { cornersOf, edgeMatrix, signedVolumes } from '../../base/geometry/tetrahedra.js';
import { areaVector } from '../../base/geometry/triangles.js';
import { blockAt, type Pattern, patternOf } from '../../base/sparse/block-matrix.js';

/** Springs on weighted sums of the displacement, each as stiff as its share of one element's `mu`. */
export interface Links {
  points: Blend[];
  shares: number[];
  elements: number[];
}

/** Springs that draw points of a body toward given displacements. */
export interface Attraction {
  points: Blend[];
  /** Three numbers for each point. */
  targets: Float64Array;
  stiffnesses: Float64Array;
}

/** A tetrahedral mesh and what it is made of; or a sheet, whose elements are flat and end with their first corner again. */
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
  /** Of a sheet, which bends by its links. */
  thickness?: number;
  links?: Links;
}

/** A solid made ready for its elements. Displacements have three numbers for each vertex. */
export interface ElasticBody extends Solid {
  /** 1 for each vertex that does not move. */
  pinned: Uint8Array;
  /** [tetrahedron][corner][axis]: the gradients of the shape functions. */
  gradients: Float64Array;
  /** Of each element. */
  volumes: Float64Array;
  /** Lamé's constants times each tetrahedron's volume. */
  lambda: Float64Array;
  mu: Float64Array;
  /** Pinned vertices keep only their diagonal block. */
  pattern: Pattern;
  /** [tetrahedron][corner][corner]: its block in the pattern, or -1 if either corner is pinned. */
  blocks: Int32Array;
  attraction?: Attraction;
  /** In 1/s²: a spring from each vertex to its place at rest, in proportion to its mass. */
  tether?: number;
}

/** As `ElasticBody.gradients`, for any rest positions. Those of a flat element lie in its plane. */
export function shapeGradients(positions: Float64Array, tetrahedra: Uint32Array): Float64Array {
  const gradients = new Float64Array(3 * tetrahedra.length);
  const [edges, inverse] = [new Float64Array(AFFINE), new Float64Array(AFFINE)];
  for (let t = 0; 4 * t < tetrahedra.length; t++) {
    const corners = cornersOf(tetrahedra, t);
    const isFlat = corners[3] === corners[0];
    edgeMatrix(positions, corners, edges);
    if (isFlat)
      for (const [axis, value] of areaVector(positions, corners[0], corners[1], corners[2]).entries())
        edges[4 * axis + 2] = value;
    invert(edges, 0, inverse, 0);
    for (let edge = 0; edge < (isFlat ? 2 : 3); edge++) {
      for (let axis = 0; axis < 3; axis++) {
        gradients[12 * t + 3 * (edge + 1) + axis] = inverse[4 * edge + axis];
        gradients[12 * t + axis] -= inverse[4 * edge + axis];
      }
    }
  }
  return gradients;
}

/** `couplings` are further groups of vertices that its stiffness must have room for. */
export function createElasticBody(
  solid: Solid,
  pinned: Uint8Array,
  attraction?: Attraction,
  couplings: ArrayLike<number>[] = [],
): ElasticBody {
  const { positions, tetrahedra, young, poisson, masses, law, thickness, links } = solid;
  const elements = Array.from(young, (_, t) => cornersOf(tetrahedra, t));
  const volumes = thickness
    ? Float64Array.from(elements, ([a, b, c]) => (thickness * norm(areaVector(positions, a, b, c))) / 2)
    : signedVolumes(positions, tetrahedra).map(Math.abs);
  const springs = [...(attraction?.points ?? []), ...(links?.points ?? [])].map(({ vertices }) => vertices);
  const groups = [...elements, ...springs, ...couplings].map((group) =>
    Array.from(group).filter((vertex) => !pinned[vertex]),
  );
  const pattern = patternOf(pinned.length, groups);
  const blocks = new Int32Array(4 * tetrahedra.length);
  for (let i = 0; i < blocks.length; i++) {
    const [a, b] = [tetrahedra[i >> 2], tetrahedra[4 * (i >> 4) + (i & 3)]];
    blocks[i] = pinned[a] || pinned[b] ? -1 : blockAt(pattern, a, b);
  }
  const mu = volumes.map((volume, t) => (volume * young[t]) / (2 * (1 + poisson[t])));
  // Nothing presses on a sheet's faces, so it is in plane stress.
  const lambda = mu.map((shear, t) => (2 * shear * poisson[t]) / (1 - (thickness ? 1 : 2) * poisson[t]));
  const gradients = shapeGradients(positions, tetrahedra);
  return {
    positions,
    tetrahedra,
    young,
    poisson,
    masses,
    law,
    thickness,
    links,
    pinned,
    gradients,
    volumes,
    lambda,
    mu,
    pattern,
    blocks,
    attraction,
  };
}

/** The same body with every modulus multiplied by a factor: one for all, or one for each tetrahedron. */
export function stiffened(body: ElasticBody, factor: number | Float64Array): ElasticBody {
  const times = (values: Float64Array) =>
    values.map((value, t) => value * (typeof factor === 'number' ? factor : factor[t]));
  return { ...body, young: times(body.young), lambda: times(body.lambda), mu: times(body.mu) };
}

/** Whether nothing holds it. Vertices that no element uses count as pinned, and hold nothing. */
export function isFree({ pinned, masses }: Pick<ElasticBody, 'pinned' | 'masses'>): boolean {
  return pinned.every((held, vertex) => !held || masses[vertex] === 0);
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
  const { gradients: g, tetrahedra } = body;
  const at = 12 * t;
  for (let i = 0; i < 3; i++) {
    // The first corner's gradient is minus the sum of the others.
    const origin = displacement[3 * tetrahedra[4 * t] + i];
    const a = displacement[3 * tetrahedra[4 * t + 1] + i] - origin;
    const b = displacement[3 * tetrahedra[4 * t + 2] + i] - origin;
    const c = displacement[3 * tetrahedra[4 * t + 3] + i] - origin;
    out[to + 3 * i] = a * g[at + 3] + b * g[at + 6] + c * g[at + 9];
    out[to + 3 * i + 1] = a * g[at + 4] + b * g[at + 7] + c * g[at + 10];
    out[to + 3 * i + 2] = a * g[at + 5] + b * g[at + 8] + c * g[at + 11];
  }
}
