import type { BlockMatrix } from '../../base/sparse/block-matrix.js';
import type { ElasticBody } from './body.js';

/** The corners at the ends of a tetrahedron's six springs. */
const EDGES = [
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
const SPRING_STRENGTH = 2.5;
/** The same for a triangle's three. */
const FLAT_EDGES = EDGES.filter((ends) => !ends.includes(3));
const FLAT_STRENGTH = 8 / 3;

export const edgesOf = ({ thickness }: ElasticBody) => (thickness ? FLAT_EDGES : EDGES);
export const strengthOf = ({ thickness }: ElasticBody) => (thickness ? FLAT_STRENGTH : SPRING_STRENGTH);

/** The springs of all elements, with those on one edge added up. */
interface Network {
  /** [spring][end], the higher vertex first. */
  ends: number[];
  /** [spring]: the blocks of its first end, its second, and the first's row with the second's column; or -1. */
  blocks: number[];
  lengths: number[];
  constants: number[];
}

/** By `mu`, which is replaced whenever a body's pins or material are. */
const networks = new WeakMap<Float64Array, Network>();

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

function networkOf(body: ElasticBody): Network {
  const { tetrahedra, blocks, mu, masses } = body;
  const network: Network = networks.get(mu) ?? { ends: [], blocks: [], lengths: [], constants: [] };
  if (networks.has(mu)) return network;
  const [known, way] = [new Map<number, number>(), new Float64Array(3)];
  for (let t = 0; t < mu.length; t++) {
    for (const edge of edgesOf(body)) {
      const [a, b] = tetrahedra[4 * t + edge[0]] > tetrahedra[4 * t + edge[1]] ? edge : edge.toReversed();
      const pair = tetrahedra[4 * t + a] * masses.length + tetrahedra[4 * t + b];
      if (!known.has(pair)) {
        known.set(pair, network.constants.push(0) - 1);
        network.ends.push(tetrahedra[4 * t + a], tetrahedra[4 * t + b]);
        network.blocks.push(blocks[16 * t + 5 * a], blocks[16 * t + 5 * b], blocks[16 * t + 4 * a + b]);
        network.lengths.push(restEdge(body, t, edge, way));
      }
      const spring = known.get(pair) as number;
      network.constants[spring] += (strengthOf(body) * mu[t]) / network.lengths[spring] ** 2;
    }
  }
  networks.set(mu, network);
  return network;
}

/**
 * Returns the energy of a body's springs, and adds its exact derivatives: of the stiffness, the blocks on and below the
 * diagonal. See `Evaluation` for `convexity`.
 */
export function addSprings(
  body: ElasticBody,
  displacement: Float64Array,
  convexity: number,
  force?: Float64Array,
  stiffness?: BlockMatrix,
): number {
  const { ends, blocks, lengths, constants } = networkOf(body);
  const { positions, pinned } = body;
  const edge = new Float64Array(3);
  let energy = 0;
  for (let spring = 0; spring < lengths.length; spring++) {
    const from = ends[2 * spring];
    const to = ends[2 * spring + 1];
    for (let i = 0; i < 3; i++)
      edge[i] = positions[3 * to + i] - positions[3 * from + i] + displacement[3 * to + i] - displacement[3 * from + i];
    const squared = edge[0] * edge[0] + edge[1] * edge[1] + edge[2] * edge[2];
    const stretch = Math.sqrt(squared) - lengths[spring];
    // Tension for each unit of length.
    const tension = (constants[spring] * stretch) / Math.sqrt(squared);
    energy += (constants[spring] * stretch * stretch) / 2;
    for (let axis = 0; force && axis < 3; axis++) {
      if (!pinned[to]) force[3 * to + axis] += tension * edge[axis];
      if (!pinned[from]) force[3 * from + axis] -= tension * edge[axis];
    }
    const across = tension < 0 ? (1 - convexity) * tension : tension;
    const along = (constants[spring] - across) / squared;
    for (let part = 0; stiffness && part < 3; part++) {
      const sign = part < 2 ? 1 : -1;
      for (let i = 0, at = 9 * blocks[3 * spring + part]; at >= 0 && i < 3; i++, at += 3) {
        for (let j = 0; j < 3; j++) stiffness.values[at + j] += sign * along * edge[i] * edge[j];
        stiffness.values[at + i] += sign * across;
      }
    }
  }
  return energy;
}
