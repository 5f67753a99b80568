import { norm } from '../../../shared/algebra/vector.js';
import { range } from '../../base/collections.js';
import { boundsOf } from '../../base/geometry/bounds.js';
import { type Point3, pointAt, squaredDistance } from '../../base/geometry/points.js';
import { areaVector } from '../../base/geometry/triangles.js';

/** Triangles that, from far enough, look like one small sheet. */
interface Cluster {
  centre: Point3;
  /** Twice the sum of their area vectors. */
  area: Point3;
  radius: number;
  children: Cluster[];
  triangles: number[];
}

const LEAF_TRIANGLES = 8;
/** A cluster counts as far from this many radii on. */
const FAR = 2;

/**
 * The generalized winding number of a triangle soup: about 1 inside and 0 outside, even with holes and overlaps.
 * Far clusters are summed as dipoles.
 */
export function windingNumbers(positions: Float64Array, triangles: Uint32Array): (point: Point3) => number {
  const centroids = Float64Array.from(triangles, (_, i) => {
    const first = i - (i % 3);
    return [0, 1, 2].reduce((sum, corner) => sum + positions[3 * triangles[first + corner] + (i % 3)] / 3, 0);
  });

  function build(members: number[]): Cluster {
    const { low, high } = boundsOf(centroids, members);
    const centre = low.map((value, axis) => (value + high[axis]) / 2) as Point3;
    const cluster: Cluster = { centre, area: [0, 0, 0], radius: 0, children: [], triangles: [] };
    for (const t of members) {
      const area = areaVector(positions, triangles[3 * t], triangles[3 * t + 1], triangles[3 * t + 2]);
      for (let i = 0; i < 3; i++) {
        cluster.area[i] += area[i];
        cluster.radius = Math.max(cluster.radius, Math.sqrt(squaredDistance(positions, triangles[3 * t + i], centre)));
      }
    }
    if (members.length <= LEAF_TRIANGLES) return { ...cluster, triangles: members };
    const extents = high.map((value, axis) => value - low[axis]);
    const axis = extents.indexOf(Math.max(...extents));
    members.sort((a, b) => centroids[3 * a + axis] - centroids[3 * b + axis]);
    const half = members.length >> 1;
    return { ...cluster, children: [build(members.slice(0, half)), build(members.slice(half))] };
  }

  /** Van Oosterom and Strackee's formula. */
  function solidAngle(t: number, [x, y, z]: Point3): number {
    const [ax, ay, az] = pointAt(positions, triangles[3 * t]);
    const [bx, by, bz] = pointAt(positions, triangles[3 * t + 1]);
    const [cx, cy, cz] = pointAt(positions, triangles[3 * t + 2]);
    const [a, b, c] = [
      [ax - x, ay - y, az - z],
      [bx - x, by - y, bz - z],
      [cx - x, cy - y, cz - z],
    ];
    const along = (u: number[], v: number[]) => u[0] * v[0] + u[1] * v[1] + u[2] * v[2];
    const volume = along(a, [b[1] * c[2] - b[2] * c[1], b[2] * c[0] - b[0] * c[2], b[0] * c[1] - b[1] * c[0]]);
    const [la, lb, lc] = [norm(a), norm(b), norm(c)];
    return 2 * Math.atan2(volume, la * lb * lc + along(a, b) * lc + along(b, c) * la + along(c, a) * lb);
  }

  function sum({ centre, area, radius, children, triangles: own }: Cluster, point: Point3): number {
    const distance = Math.sqrt(squaredDistance(centre, 0, point));
    if (distance > FAR * radius) {
      const facing =
        area[0] * (centre[0] - point[0]) + area[1] * (centre[1] - point[1]) + area[2] * (centre[2] - point[2]);
      return facing / (2 * distance * distance * distance);
    }
    let total = 0;
    for (const child of children) total += sum(child, point);
    for (const t of own) total += solidAngle(t, point);
    return total;
  }

  const root = build(range(triangles.length / 3));
  return (point) => sum(root, point) / (4 * Math.PI);
}
