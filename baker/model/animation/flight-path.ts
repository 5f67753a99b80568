import { quat } from 'gl-matrix';
import { catmullRom } from '../../../shared/algebra/catmull-rom.js';
import type { Point3 } from '../../base/geometry/points.js';
import type { ClipSpec } from '../recipe/clips.js';
import type { Placing } from './root-motion.js';

/** A clip's `path` as a function of time, in the model's scene space. A key without a position is at `home`. */
export function pathOf({ duration, loop, path = [] }: ClipSpec, home: Point3): (time: number) => Placing {
  const keys = path.map(({ time, position = home, rotation = [0, 0, 0] }) => ({
    time,
    values: Float64Array.of(...position, ...rotation),
  }));
  // A path with keys at both ends of a loop may end elsewhere, as root motion does.
  const closes = loop && keys[keys.length - 1].time - keys[0].time < duration;
  const spline = catmullRom(keys, closes ? duration : undefined);
  return (time) => {
    const [x, y, z, pitch, yaw, roll] = spline(time);
    return { position: [x, y, z], turn: quat.fromEuler([0, 0, 0, 1], pitch, yaw, roll) };
  };
}
