import { squaredDistance } from '../../base/geometry/points.js';
import type { Surface } from './surface.js';

/** In size²: flesh of another bone counts as this much further, so that limbs that touch are told apart. */
const OTHER_BONE = 0.02 ** 2;

/** Finds the vertex of the flesh that is nearest to any vertex of the surface. */
export function nearestFlesh({ positions, flesh, skin }: Surface): (vertex: number) => number {
  // A slanted axis, since whole faces of a model share a value of x, y or z.
  const along = (vertex: number) =>
    0.48 * positions[3 * vertex] + 0.64 * positions[3 * vertex + 1] + 0.6 * positions[3 * vertex + 2];
  let sorted: number[] | undefined;
  return (vertex) => {
    sorted ??= [...new Set(flesh)].sort((a, b) => along(a) - along(b));
    const point = [positions[3 * vertex], positions[3 * vertex + 1], positions[3 * vertex + 2]];
    const own = along(vertex);
    let start = 0;
    for (let end = sorted.length - 1; start < end; ) {
      const middle = (start + end) >> 1;
      if (along(sorted[middle]) < own) start = middle + 1;
      else end = middle;
    }
    let nearest = sorted[start];
    let least = Infinity;
    const isInReach = (other?: number): other is number => other !== undefined && (along(other) - own) ** 2 < least;
    for (let step = 0; isInReach(sorted[start + step]) || isInReach(sorted[start - 1 - step]); step++) {
      for (const other of [sorted[start + step], sorted[start - 1 - step]].filter(isInReach)) {
        const cost =
          squaredDistance(positions, other, point) + (skin[other][0].bone === skin[vertex][0].bone ? 0 : OTHER_BONE);
        if (cost < least) [nearest, least] = [other, cost];
      }
    }
    return nearest;
  };
}
