import { addScaled, dot } from '../../../shared/algebra/vector.js';
import { type Blend, interpolate } from '../../base/geometry/blend.js';
import { type BlockMatrix, blockAt, type Pattern } from '../../base/sparse/block-matrix.js';
import { type Attraction, type ElasticBody, weighByMass } from './body.js';

const knownBlocks = new WeakMap<Blend[], { pattern: Pattern; blocks: Int32Array }>();

/** For each point, and each pair of its vertices: their block. It is searched for once, and not at each assembly. */
function blocksOf(points: Blend[], pattern: Pattern): Int32Array {
  const known = knownBlocks.get(points);
  if (known?.pattern === pattern) return known.blocks;
  const blocks = new Int32Array(points.reduce((sum, { vertices }) => sum + vertices.length ** 2, 0));
  let pair = 0;
  for (const { vertices } of points) {
    for (let a = 0; a < vertices.length; a++)
      for (let b = 0; b < vertices.length; b++) blocks[pair++] = blockAt(pattern, vertices[a], vertices[b]);
  }
  knownBlocks.set(points, { pattern, blocks });
  return blocks;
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
  const blocks = stiffness && blocksOf(points, stiffness.pattern);
  let energy = 0;
  for (let point = 0, pair = 0; point < points.length; point++) {
    const { vertices, weights } = points[point];
    const x = moved[3 * point] - targets[3 * point];
    const y = moved[3 * point + 1] - targets[3 * point + 1];
    const z = moved[3 * point + 2] - targets[3 * point + 2];
    energy += (stiffnesses[point] * (x * x + y * y + z * z)) / 2;
    for (let a = 0; a < vertices.length; a++, pair += vertices.length) {
      if (pinned[vertices[a]]) continue;
      const pull = stiffnesses[point] * weights[a];
      if (force) {
        force[3 * vertices[a]] += pull * x;
        force[3 * vertices[a] + 1] += pull * y;
        force[3 * vertices[a] + 2] += pull * z;
      }
      for (let b = 0; stiffness && blocks && b < vertices.length; b++) {
        if (pinned[vertices[b]]) continue;
        const at = 9 * blocks[pair + b];
        const share = pull * weights[b];
        stiffness.values[at] += share;
        stiffness.values[at + 4] += share;
        stiffness.values[at + 8] += share;
      }
    }
  }
  return energy;
}

/** The same for `ElasticBody.tether`. */
export function addTether(
  body: ElasticBody,
  tether: number,
  displacement: Float64Array,
  force?: Float64Array,
  stiffness?: BlockMatrix,
): number {
  const pull = weighByMass(body, displacement);
  if (force) addScaled(force, pull, tether);
  for (let vertex = 0; stiffness && vertex < body.masses.length; vertex++)
    stiffness.addToDiagonal(vertex, tether * body.masses[vertex]);
  return (tether * dot(pull, displacement)) / 2;
}

/** A body's links, as springs that draw their points toward no displacement. */
export function linkSprings({ links, mu }: ElasticBody): Attraction {
  const { points = [], shares = [], elements = [] } = links ?? {};
  const stiffnesses = Float64Array.from(shares, (share, i) => share * mu[elements[i]]);
  return { points, targets: new Float64Array(3 * points.length), stiffnesses };
}
