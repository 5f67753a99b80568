import { addScaled } from '../../../shared/algebra/vector.js';
import { cross3, dot3, vector3 } from '../../../shared/algebra/vector3.js';
import { longestVector } from '../../../shared/rig/probe-skin.js';
import { pointAt } from '../../base/geometry/points.js';
import { areaVector } from '../../base/geometry/triangles.js';
import type { Surface } from '../../model/surface/surface.js';

/** In units of size: small enough to be linear. */
const NUDGE = 1e-6;

/**
 * How some displacements of the surface turn its normals, as `fitNormalMaps` gives it, but for each visible vertex: by
 * the mean turn of the triangles around it. Vertices that a seam splits turn alike.
 */
export function surfaceNormalMaps({ positions, triangles, skin }: Surface, shapes: Float32Array[]): Float64Array[] {
  const firsts = new Map<string, number>();
  const welded = (shapes.length > 0 ? skin : []).map((_, vertex) => {
    const name = pointAt(positions, vertex).join();
    if (!firsts.has(name)) firsts.set(name, vertex);
    return firsts.get(name) as number;
  });
  return shapes.map((shape) => {
    const scale = NUDGE / (longestVector(shape) || 1);
    const moved = addScaled(positions.slice(), shape, scale);
    const [turns, areas, turn] = [new Float64Array(positions.length), new Float64Array(skin.length), vector3()];
    for (let t = 0; 3 * t < triangles.length; t++) {
      const corners = pointAt(triangles, t);
      const normal = areaVector(positions, ...corners);
      const area = Math.sqrt(dot3(normal, normal));
      cross3(normal, areaVector(moved, ...corners), turn);
      for (const corner of area > 0 ? corners : []) {
        areas[welded[corner]] += area;
        for (let axis = 0; axis < 3; axis++) turns[3 * welded[corner] + axis] += turn[axis] / (area * scale);
      }
    }
    const maps = new Float64Array(9 * skin.length);
    for (const [vertex, first] of welded.entries()) {
      const [x, y, z] = pointAt(turns, first).map((value) => value / (areas[first] || 1));
      maps.set([0, -z, y, z, 0, -x, -y, x, 0], 9 * vertex);
    }
    return maps;
  });
}
