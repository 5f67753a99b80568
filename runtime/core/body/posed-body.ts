import type { Pose } from '../../../shared/rig/pose.js';
import type { ClipLayer } from '../clips/playback.js';

/** What a `RigSolver` reads of a body. `BodyState` describes each member. */
export interface PosedBody {
  readonly integrator: { readonly awake: boolean };
  readonly loneLayer: ClipLayer | undefined;
  checkAlive(): void;
  readLocals(scratch: Pose): Float64Array;
  readPose(out: Pose): Pose;
  readBones(out: Pose): Pose;
  readDeviation(out: Float64Array): Float64Array;
  readShape(out: Float64Array): Float64Array;
  solveTurns(pose: Pose): Pick<Pose, 'bones'>;
  solveOffsets(pose: Pose): Float64Array;
}
