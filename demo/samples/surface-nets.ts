import { vec3 } from 'gl-matrix';
import type { Triple } from './blobs.js';

export interface Skin {
  points: Triple[];
  normals: Triple[];
  triangles: number[];
}

type Field = (point: Triple) => number;

function gradientOf(field: Field, point: Triple, step: number): Triple {
  const slope = (axis: number) =>
    field(point.with(axis, point[axis] + step) as Triple) - field(point.with(axis, point[axis] - step) as Triple);
  return [slope(0) / (2 * step), slope(1) / (2 * step), slope(2) / (2 * step)];
}

/** A closed mesh where the field is zero: a vertex in each cell that it crosses, and a quad around each such edge. */
export function surfaceNets(field: Field, low: Triple, high: Triple, cell: number): Skin {
  const counts = low.map((value, axis) => Math.ceil((high[axis] - value) / cell) + 1);
  const strides = [1, counts[0], counts[0] * counts[1]];
  const pointOf = (node: number, offset: number) =>
    low.map((value, axis) => value + cell * (offset + (Math.floor(node / strides[axis]) % counts[axis]))) as Triple;
  const inside = new Uint8Array(strides[2] * counts[2]);
  for (let node = 0; node < inside.length; ) {
    // The field is at most the distance, so the nodes that lie nearer than that in this row are on the same side.
    const value = field(pointOf(node, 0));
    const run = Math.min(1 + Math.floor((0.9 * Math.abs(value)) / cell), counts[0] - (node % counts[0]));
    inside.fill(Number(value < 0), node, node + run);
    node += run;
  }
  const skin: Skin = { points: [], normals: [], triangles: [] };
  const vertices = new Map<number, number>();
  const vertexIn = (node: number) => {
    if (!vertices.has(node)) {
      const point = pointOf(node, 0.5);
      for (let pass = 0; pass < 4; pass++) {
        const gradient = gradientOf(field, point, cell / 4);
        vec3.scaleAndAdd(point, point, gradient, -field(point) / Math.max(0.1, vec3.squaredLength(gradient)));
      }
      vertices.set(node, skin.points.push(point) - 1);
      skin.normals.push(vec3.normalize([0, 0, 0], gradientOf(field, point, cell / 2)) as Triple);
    }
    return vertices.get(node) ?? 0;
  };
  for (let node = 0; node < inside.length - strides[2]; node++) {
    for (let axis = 0; axis < 3; axis++) {
      if (inside[node] === inside[node + strides[axis]]) continue;
      const [u, v] = [strides[(axis + 1) % 3], strides[(axis + 2) % 3]];
      const quad = [node - u - v, node - v, node, node - u].map(vertexIn);
      const [a, b, c, d] = inside[node] ? quad : quad.reverse();
      skin.triangles.push(a, b, c, a, c, d);
    }
  }
  return skin;
}
