import type { Point3 } from './points.js';

/** Twice the triangle's area, along its normal. */
export function areaVector(points: ArrayLike<number>, a: number, b: number, c: number): Point3 {
  const edge = (to: number, axis: number) => points[3 * to + axis] - points[3 * a + axis];
  return [
    edge(b, 1) * edge(c, 2) - edge(b, 2) * edge(c, 1),
    edge(b, 2) * edge(c, 0) - edge(b, 0) * edge(c, 2),
    edge(b, 0) * edge(c, 1) - edge(b, 1) * edge(c, 0),
  ];
}
