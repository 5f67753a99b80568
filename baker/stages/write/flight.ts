import type { Animation, Document } from '@gltf-transform/core';
import { quat } from 'gl-matrix';
import { catmullRom } from '../../../shared/algebra/catmull-rom.js';
import type { Point } from '../../base/geometry/points.js';
import { driveRoot, massMean, type Placing } from '../../model/animation/root-motion.js';
import type { ClipSpec } from '../../model/recipe/clips.js';
import { fromUnits, type Surface } from '../../model/surface/surface.js';
import { AnimationWriter, createAddedAnimation } from '../../model/writers/animation-writer.js';
import type { Cage } from '../../physics/cage/cage.js';
import { frameTimes } from '../../physics/spacetime/plan-clip.js';

/** A clip's `path` as a function of time, in the model's scene space. A key without a position is at `home`. */
export function pathOf({ duration, loop, path = [] }: ClipSpec, home: Point): (time: number) => Placing {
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

/** A keyed clip's `path` as an animation of the model's root. It carries the body, which does not feel it. */
export function flightOf(document: Document, surface: Surface, cage: Cage, clip: ClipSpec): Animation | undefined {
  if (!clip.path) return undefined;
  const centre = fromUnits(massMean(cage, cage.positions), surface.frame);
  const times = frameTimes(clip.duration);
  const animation = createAddedAnimation(document, clip.name);
  driveRoot(new AnimationWriter(document, animation), centre, times, times.map(pathOf(clip, centre)));
  return animation;
}
