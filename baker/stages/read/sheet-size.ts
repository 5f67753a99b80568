// How many vertices a sheet would have, counted before it is subdivided or welded.
import type { Node } from '@gltf-transform/core';
import { pointAt } from '../../base/geometry/points.js';
import { triangleCountOf, trianglesOf } from '../../model/surface/part.js';
import { primitivesOf } from '../../model/surface/surface.js';
import { MOST_SHEET_TRIANGLES, SAME_PLACE } from '../../physics/cage/sheet.js';
import { boxAround, diagonalOf } from './character/box.js';
import { placeMesh } from './character/placed-mesh.js';

export const triangleCountIn = (nodes: Node[]) =>
  nodes.flatMap(primitivesOf).reduce((sum, primitive) => sum + triangleCountOf(primitive), 0);

/** With its seams joined, and each triangle split into four `levels` times. Far past the limit, it is an estimate. */
export function countSheetVertices(nodes: Node[], levels: number): number {
  const triangleCount = triangleCountIn(nodes) * 4 ** levels;
  if (triangleCount > MOST_SHEET_TRIANGLES) return triangleCount / 2;
  const meshes = nodes.map((node) => placeMesh({ node }, new Set()));
  const step = SAME_PLACE * diagonalOf(boxAround(meshes.filter(({ primitives }) => primitives.length > 0)));
  const places = new Map<string, number>();
  const [edges, faces] = [new Set<string>(), new Set<string>()];
  for (const { primitive, positions } of meshes.flatMap(({ primitives }) => primitives)) {
    const vertexOf = (vertex: number) => {
      const place = String(pointAt(positions, vertex).map((value) => Math.round(value / step)));
      if (!places.has(place)) places.set(place, places.size);
      return places.get(place) as number;
    };
    const corners = trianglesOf(primitive, positions.length / 3).map(vertexOf);
    for (let t = 0; levels > 0 && 3 * t < corners.length; t++) {
      const [a, b, c] = pointAt(corners, t).sort((first, second) => first - second);
      for (const [from, to] of [
        [a, b],
        [b, c],
        [a, c],
      ])
        if (from < to) edges.add(`${from} ${to}`);
      if (a < b && b < c) faces.add(`${a} ${b} ${c}`);
    }
  }
  const pieces = 2 ** levels;
  return places.size + edges.size * (pieces - 1) + (faces.size * (pieces - 1) * (pieces - 2)) / 2;
}
