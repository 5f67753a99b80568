import { vec3 } from 'gl-matrix';
import { clamp } from '../../../shared/algebra/vector.js';
import type { Frame } from '../../../shared/rig/pose.js';
import { boundsOf } from '../../base/geometry/bounds.js';
import { type Point3, pointAt } from '../../base/geometry/points.js';
import type { ColliderRecipe } from '../../model/recipe/director-schema.js';
import { toUnits } from '../../model/surface/surface.js';

/** How deep a point lies inside, in units of size. If it does, the way out is written to `normal`. */
export type Obstacle = (point: Point3, normal: Point3) => number;

function capsule(from: Point3, to: Point3, radius: number): Obstacle {
  const axis = vec3.subtract([0, 0, 0], to, from);
  return (point, normal) => {
    vec3.subtract(normal, point, from);
    vec3.scaleAndAdd(normal, normal, axis, -clamp(vec3.dot(normal, axis) / vec3.squaredLength(axis) || 0, 0, 1));
    const distance = Math.sqrt(vec3.squaredLength(normal));
    if (distance > 0) vec3.scale(normal, normal, 1 / distance);
    else vec3.set(normal, 0, 1, 0);
    return radius - distance;
  };
}

function box(low: Point3, high: Point3): Obstacle {
  return (point, normal) => {
    let depth = Infinity;
    for (let face = 0; face < 6 && depth > 0; face++) {
      const axis = face >> 1;
      const inside = face & 1 ? high[axis] - point[axis] : point[axis] - low[axis];
      if (inside >= depth) continue;
      depth = inside;
      normal.fill(0)[axis] = face & 1 ? 1 : -1;
    }
    return depth;
  };
}

export function groundAt(height: number, { size, centre }: Frame): Obstacle {
  return (point, normal) => {
    vec3.set(normal, 0, 1, 0);
    return (height - centre[1]) / size - point[1];
  };
}

export function obstacleOf({ sphere, box: corners, capsule: rod }: ColliderRecipe, frame: Frame): Obstacle {
  if (corners) {
    const { low, high } = boundsOf(toUnits(corners.flat(), frame), [0, 1]);
    return box(low, high);
  }
  const [x = 0, y = 0, z = 0, radius = 0] = sphere ?? [];
  const ends = toUnits(rod ? [...rod.from, ...rod.to] : [x, y, z, x, y, z], frame);
  return capsule(pointAt(ends, 0), pointAt(ends, 1), (rod?.radius ?? radius) / frame.size);
}
