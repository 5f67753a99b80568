import type { Point3 } from './points.js';

export function boundsOf(points: ArrayLike<number>, indices: Iterable<number>): { low: Point3; high: Point3 } {
  const low: Point3 = [Infinity, Infinity, Infinity];
  const high: Point3 = [-Infinity, -Infinity, -Infinity];
  for (const index of indices) {
    for (let axis = 0; axis < 3; axis++) {
      low[axis] = Math.min(low[axis], points[3 * index + axis]);
      high[axis] = Math.max(high[axis], points[3 * index + axis]);
    }
  }
  return { low, high };
}
