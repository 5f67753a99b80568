import { AFFINE, turn } from '../../../shared/rig/affine.js';
import type { Pose } from '../../../shared/rig/pose.js';
import type { Archive } from '../base/archive.js';
import type { Playback } from '../clips/playback.js';
import { Differences } from './differences.js';
import { Placement } from './placement.js';
import { isSamePose, PoseDeparture } from './pose-departure.js';

/** Frames after its last move at which a thing has no velocity left to lose. */
const SETTLING_FRAMES = 3;
/** Changes of velocity under this, in sizes a second, are rounding. */
const STEADY = 1e-4;

function isSteady(change: Float64Array): boolean {
  for (let i = 0; i < change.length; i++) if (Math.abs(change[i]) > STEADY) return false;
  return true;
}

/**
 * Inertia from motion that the baker never saw: that of the model in the world, and that of bones away from where the
 * clips put them. A rig that just plays its clips gives exactly none, at any frame rate.
 */
export class UnplannedMotion {
  readonly placement: Placement;
  /** The rig's local transforms, if the game supplies them. */
  locals: Float64Array | undefined;
  private readonly world = new Differences(AFFINE);
  private departure: PoseDeparture | undefined;
  private bones: Differences | undefined;
  /** Frames for which the placement, and the pose's departure from the clips, still have to be measured. */
  private worldFrames = SETTLING_FRAMES;
  private poseFrames = 0;

  /** Any pose of the body's rig gives its sizes. */
  constructor(
    private readonly template: Pose,
    private readonly hasTurns: boolean,
  ) {
    this.placement = new Placement(template.scene);
  }

  /** After `measure`: the change of the model's velocity as an affine field of its own space, and that of each bone. */
  get worldChange(): Float64Array {
    return this.world.change;
  }

  get boneChanges(): Float64Array | undefined {
    return this.bones?.change;
  }

  get isMoving(): boolean {
    return this.worldFrames > 0 || this.locals !== undefined;
  }

  /** Whether the game's pose is not that of the clips. */
  get isOffScript(): boolean {
    return this.poseFrames > 0;
  }

  setTransform(matrix: ArrayLike<number>): void {
    if (this.placement.set(matrix)) this.worldFrames = SETTLING_FRAMES;
  }

  setPose(locals: ArrayLike<number>): void {
    this.bones ??= new Differences(this.template.bones.length);
    if (this.hasTurns) this.departure ??= new PoseDeparture(this.template);
    this.locals ??= new Float64Array(locals.length);
    this.locals.set(locals);
  }

  forget(): void {
    this.world.forget();
    this.worldFrames = SETTLING_FRAMES;
    this.forgetPose();
  }

  forgetPose(): void {
    this.bones?.forget();
  }

  /** Takes in the frame that just passed, and says whether anything changed its velocity. `pose` and `matrices` are scratch. */
  measure(playback: Playback, seconds: number, pose: Pose, matrices: Float64Array): boolean {
    if (this.worldFrames > 0) this.measureWorld(seconds);
    this.measurePose(playback, seconds, pose, matrices);
    return (
      !isSteady(this.world.change) || (this.bones !== undefined && this.poseFrames > 0 && !isSteady(this.bones.change))
    );
  }

  serialize(archive: Archive): void {
    this.placement.serialize(archive);
    this.world.serialize(archive);
    this.worldFrames = archive.number(this.worldFrames);
    this.poseFrames = archive.number(this.poseFrames);
    this.bones = archive.object(this.bones);
    this.bones?.serialize(archive);
    this.departure = archive.object(this.departure);
    this.departure?.serialize(archive);
    this.locals = archive.object(this.locals);
    if (this.locals) archive.span(this.locals);
  }

  /** Leaves the change of the model's velocity in the world in `world.change`, as the model sees it. */
  private measureWorld(seconds: number): void {
    const { change } = this.world;
    this.worldFrames--;
    this.world.record(this.placement.toWorld, seconds);
    for (let j = 0; j < 4; j++) {
      const x = change[j];
      const y = change[4 + j];
      const z = change[8 + j];
      for (let axis = 0; axis < 3; axis++) change[4 * axis + j] = turn(this.placement.fromWorld, 0, axis, x, y, z);
    }
    if (this.world.ignoreJump(seconds)) this.worldFrames = SETTLING_FRAMES;
  }

  private measurePose(playback: Playback, seconds: number, pose: Pose, matrices: Float64Array): void {
    const { locals, bones, departure } = this;
    if (!locals || !bones) return;
    playback.sampleLocals(pose);
    const same = isSamePose(locals, pose.locals);
    const wasOffScript = this.poseFrames > 0;
    this.poseFrames = same ? Math.max(0, this.poseFrames - 1) : SETTLING_FRAMES;
    if (this.poseFrames === 0) {
      if (wasOffScript || !bones.isPrimed) bones.rest();
      departure?.restart(locals, pose.locals);
      return;
    }
    if (!departure) this.subtractPoses(locals, pose, matrices);
    else if (bones.isForgotten) departure.restart(locals, pose.locals);
    else departure.advance(locals, playback, pose);
    bones.record(departure?.matrices ?? matrices, seconds);
    bones.ignoreJump(seconds);
  }

  /** Writes the game's bones less those of `pose.locals`. */
  private subtractPoses(locals: Float64Array, pose: Pose, matrices: Float64Array): void {
    pose.update();
    matrices.set(pose.bones);
    pose.locals.set(locals);
    pose.update();
    for (let i = 0; i < matrices.length; i++) matrices[i] = pose.bones[i] - matrices[i];
  }
}
