// Lists of points, three numbers each.

export type Point = [number, number, number];

export function pointAt(points: ArrayLike<number>, index: number): Point {
  return [points[3 * index], points[3 * index + 1], points[3 * index + 2]];
}

export function squaredDistance(points: ArrayLike<number>, index: number, to: ArrayLike<number>): number {
  const x = points[3 * index] - to[0];
  const y = points[3 * index + 1] - to[1];
  const z = points[3 * index + 2] - to[2];
  return x * x + y * y + z * z;
}

/** The item with the least cost; the first of equals. */
export function leastBy<T>(items: Iterable<T>, cost: (item: T) => number): T {
  let best: T | undefined;
  let least = Infinity;
  for (const item of items) {
    const value = cost(item);
    if (best !== undefined && !(value < least)) continue;
    best = item;
    least = value;
  }
  return best as T;
}

export function boundsOf(points: ArrayLike<number>, indices: Iterable<number>): { low: Point; high: Point } {
  const low: Point = [Infinity, Infinity, Infinity];
  const high: Point = [-Infinity, -Infinity, -Infinity];
  for (const index of indices) {
    for (let axis = 0; axis < 3; axis++) {
      low[axis] = Math.min(low[axis], points[3 * index + axis]);
      high[axis] = Math.max(high[axis], points[3 * index + axis]);
    }
  }
  return { low, high };
}

/** Twice the triangle's area, along its normal. */
export function areaVector(points: ArrayLike<number>, a: number, b: number, c: number): Point {
  const edge = (to: number, axis: number) => points[3 * to + axis] - points[3 * a + axis];
  return [
    edge(b, 1) * edge(c, 2) - edge(b, 2) * edge(c, 1),
    edge(b, 2) * edge(c, 0) - edge(b, 0) * edge(c, 2),
    edge(b, 0) * edge(c, 1) - edge(b, 1) * edge(c, 0),
  ];
}

export function range(count: number): number[] {
  return Array.from({ length: count }, (_, i) => i);
}
