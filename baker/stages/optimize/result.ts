import type { NodeTrack } from '../../../shared/rig/pose.js';
import type { ClipSpec } from '../../model/recipe/clips.js';
import type { Plan } from '../../physics/spacetime/plan-clip.js';
import type { Curve } from '../../physics/statics/curve.js';
import type { KeyTiming } from './timing-advice.js';

/** What the optimize stage hands on for each clip. */
export interface PlannedClip extends ClipSpec {
  /** The curve through its keys, in reduced coordinates. */
  curve: Curve;
  /** How it moves the rig, before the write stage adds joint offsets to its animation. */
  tracks: NodeTrack[];
  /** The joints' freedoms that its animation shows, if not all; see `drivenJoints`. */
  allowed?: Uint8Array;
  /** Only a posed clip is sure to have the stiffness at each frame. */
  plan: Omit<Plan, 'states'> & {
    states: { position: Float64Array; stiffness?: Float64Array }[];
    secondaryMotion?: number;
  };
  /** For a clip that only follows its animation: a digest of all that its plan depends on. */
  planKey?: string;
  /** Whether it has keys other than rest. */
  posed: boolean;
  timing?: KeyTiming;
}
