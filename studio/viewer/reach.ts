import { Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import type { Asset } from '../../runtime/babylon/index.js';

/** The room that a model's clips take, in units of its size. */
export interface Reach {
  /** The middle of its root's travel. */
  centre: Vector3;
  /** 1 for a model that stays where it is. */
  width: number;
  /** The height of its centre at rest over the floor. */
  lift: number;
  /** Whether it is long or travels along z, and so is best seen from the side. */
  lengthwise: boolean;
}

/** A model whose lowest point is this near over y = 0, or nearer, was placed over that floor on purpose. */
const HIGHEST_HOVER = 3;

export function reachOf(asset: Asset): Reach {
  const { size, centre, probes, rig } = asset.dynamics;
  const [low, high] = [Vector3.Zero(), Vector3.Zero()];
  const home = Vector3.FromArray(rig.rest);
  for (const { offset, values, interpolation } of asset.clips.flatMap((name) => asset.motion(name).tracks)) {
    for (let at = 0; offset === 0 && interpolation !== 'CUBICSPLINE' && at < values.length; at += 3) {
      const travel = Vector3.FromArray(values, at)
        .subtractInPlace(home)
        .scaleInPlace(1 / size);
      low.minimizeInPlace(travel);
      high.maximizeInPlace(travel);
    }
  }
  const [across, upward, along] = [0, 1, 2].map((axis) => probes.positions.filter((_, i) => i % 3 === axis));
  const underside = -Math.min(...upward);
  const hover = centre[1] / size - underside;
  return {
    centre: Vector3.Center(low, high),
    width: 1 + 0.8 * Vector3.Distance(low, high),
    lift: underside + (hover > 0.03 && hover < HIGHEST_HOVER ? hover : 0),
    lengthwise: Math.max(...along) + high.z - low.z > 3 * (Math.max(...across) + high.x - low.x),
  };
}
