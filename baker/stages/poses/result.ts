import type { Curve, TimedPose } from '../../physics/statics/curve.js';
import type { StaticPose } from '../../physics/statics/statics.js';

export interface Posed {
  poses: Map<string, StaticPose>;
  /** For each clip. */
  clips: { keys: TimedPose[]; curve: Curve }[];
}
