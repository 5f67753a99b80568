// Lists of points, three numbers each.
import { vec3 } from 'gl-matrix';

export type Point3 = [number, number, number];

export function pointAt(points: ArrayLike<number>, index: number): Point3 {
  return [points[3 * index], points[3 * index + 1], points[3 * index + 2]];
}

export function squaredDistance(points: ArrayLike<number>, index: number, to: ArrayLike<number>): number {
  const x = points[3 * index] - to[0];
  const y = points[3 * index + 1] - to[1];
  const z = points[3 * index + 2] - to[2];
  return x * x + y * y + z * z;
}

/** The mean of three numbers for each vertex, by mass. */
export function massMean({ masses }: { masses: Float64Array }, field: ArrayLike<number>): Point3 {
  const total = masses.reduce((sum, mass) => sum + mass, 0);
  const mean: Point3 = [0, 0, 0];
  for (const [vertex, mass] of masses.entries()) vec3.scaleAndAdd(mean, mean, pointAt(field, vertex), mass / total);
  return mean;
}
