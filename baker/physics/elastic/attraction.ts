import { addScaled, dot } from '../../../shared/algebra/vector.js';
import { interpolate } from '../../base/geometry/blend.js';
import { type BlockMatrix, blockAt } from '../../base/sparse/block-matrix.js';
import { type Attraction, type ElasticBody, weighByMass } from './body.js';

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
