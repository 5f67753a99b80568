import type { Curve, TimedPose } from '../../physics/statics/curve.js';
import type { StaticPose } from '../../physics/statics/statics.js';

/** What the poses stage hands on: the static poses by name, and the curves through them. */
export interface Posed {
  poses: Map<string, StaticPose>;
  /** For each clip. */
  clips: { keys: TimedPose[]; curve: Curve }[];
}
