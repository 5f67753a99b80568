import { vec3 } from 'gl-matrix';
import type { Point3 } from '../../base/geometry/points.js';
import type { ClipSpec } from '../../model/recipe/clips.js';

/** The air's velocity at a place, in sizes a second. */
export type Wind = (point: Point3) => Point3;

const GUSTS = 0.35;
/** For each axis: the Hz of its gusts, and how their phase changes across the wind. */
const WAVES = [
  [1.3, 2.1, 3.3, -1.2],
  [0.9, -2.7, 1.1, 3.1],
  [1.9, 1.3, -3.9, 2.3],
];

/** A clip's wind at a time: steady, plus gusts that travel with it. Those of a loop fit into it. */
export function windOf(
  { wind = [0, 0, 0], gusts = GUSTS, loop, duration }: ClipSpec,
  size: number,
  time: number,
): Wind {
  const steady = vec3.scale([0, 0, 0], wind, 1 / size);
  const speed = vec3.length(steady);
  if (speed === 0) return () => [0, 0, 0];
  const rates = WAVES.map(
    ([hertz]) => 2 * Math.PI * (loop ? Math.max(1, Math.round(hertz * duration)) / duration : hertz),
  );
  return (point) => {
    const since = time - vec3.dot(point, steady) / (speed * Math.max(1, speed));
    return WAVES.map(
      ([, x, y, z], axis) =>
        steady[axis] + gusts * speed * Math.sin(rates[axis] * since + x * point[0] + y * point[1] + z * point[2]),
    ) as Point3;
  };
}
