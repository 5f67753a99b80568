import { AFFINE, chain, fromColumns, invert } from '../../../shared/rig/affine.js';
import type { Pose } from '../../../shared/rig/pose.js';
import type { Archive } from '../base/archive.js';
import type { Playback } from '../clips/playback.js';
import { Differences } from './differences.js';
import { Placement } from './placement.js';
import { isSamePose, PoseDeparture } from './pose-departure.js';
import { RootMotion } from './root-motion.js';

/** Frames after its last move at which a thing has no velocity left to lose. */
const SETTLING_FRAMES = 3;
/** Changes of velocity under this, in sizes a second, are rounding. */
const STEADY = 1e-4;
/** Of single precision, relatively. */
const ROUNDING = 1e-6;

const NO_LOCALS = new Float64Array(0);
const [fromWorld, relative] = [new Float64Array(AFFINE), new Float64Array(AFFINE)];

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
  /** The rig's local transforms as the game last gave them, and whether those still hold. */
  locals = NO_LOCALS;
  isPosed = false;
  readonly root = new RootMotion();
  /** From the model's own space to that in which its motion counts: the world's, or a reference's. */
  private readonly carried = new Float64Array(AFFINE);
  private departure: PoseDeparture | undefined;
  private bones: Differences | undefined;
  /** Frames for which the pose's departure from the clips still has to be measured. */
  private poseFrames = 0;

  /** Any pose of the body's rig gives its sizes. */
  constructor(
    private readonly template: Pose,
    private readonly hasTurns: boolean,
  ) {
    this.placement = new Placement(template.scene);
    this.carried.set(this.placement.toWorld);
  }

  /** After `measure`: the change of each bone's velocity. */
  get boneChanges(): Float64Array | undefined {
    return this.bones?.change;
  }

  get isMoving(): boolean {
    return this.root.isMoving || this.isPosed;
  }

  /** Whether the game's pose is not that of the clips. */
  get isOffScript(): boolean {
    return this.poseFrames > 0;
  }

  /** Both are 4 × 4 matrices by columns. */
  setTransform(matrix: ArrayLike<number>, reference?: ArrayLike<number>): void {
    const { carried, placement } = this;
    placement.set(matrix);
    if (reference) {
      invert(fromColumns(reference, relative), 0, fromWorld, 0);
      chain(fromWorld, 0, placement.toWorld, 0, relative, 0);
    }
    const now = reference ? relative : placement.toWorld;
    // Beside a reference that moves, a model that stands still has the rounding of both matrices.
    const rounding = reference
      ? ROUNDING * (Math.abs(matrix[12]) + Math.abs(matrix[13]) + Math.abs(matrix[14]) + placement.scale)
      : 0;
    let changed = false;
    for (let i = 0; i < AFFINE; i++) changed ||= Math.abs(now[i] - carried[i]) > rounding;
    if (!changed) return;
    carried.set(now);
    this.root.wake();
  }

  setPose(locals: ArrayLike<number>): void {
    this.bones ??= new Differences(this.template.bones.length);
    if (this.hasTurns) this.departure ??= new PoseDeparture(this.template);
    if (this.locals === NO_LOCALS) this.locals = new Float64Array(locals.length);
    this.locals.set(locals);
    this.isPosed = true;
  }

  /** Until the next `setPose`, the clips pose the rig. */
  releasePose(): void {
    this.isPosed = false;
    this.forgetPose();
  }

  forget(): void {
    this.root.forget();
    this.forgetPose();
  }

  forgetPose(): void {
    this.bones?.forget();
  }

  /** Takes in the frame that just passed, and says whether anything changed its velocity. `pose` and `matrices` are scratch. */
  measure(playback: Playback, seconds: number, pose: Pose, matrices: Float64Array): boolean {
    this.root.measure(this.carried, seconds);
    this.measurePose(playback, seconds, pose, matrices);
    return (
      !isSteady(this.root.change) || (this.bones !== undefined && this.poseFrames > 0 && !isSteady(this.bones.change))
    );
  }

  serialize(archive: Archive): void {
    this.placement.serialize(archive);
    this.root.serialize(archive);
    archive.span(this.carried);
    this.poseFrames = archive.number(this.poseFrames);
    this.bones = archive.object(this.bones);
    this.bones?.serialize(archive);
    this.departure = archive.object(this.departure);
    this.departure?.serialize(archive);
    this.locals = archive.object(this.locals);
    archive.span(this.locals);
    this.isPosed = archive.flag(this.isPosed);
  }

  private measurePose(playback: Playback, seconds: number, pose: Pose, matrices: Float64Array): void {
    const { locals, bones, departure } = this;
    if (!this.isPosed || !bones) return;
    playback.sampleLocals(pose);
    const same = isSamePose(locals, pose.locals);
    const wasOffScript = this.poseFrames > 0;
    this.poseFrames = same ? Math.max(0, this.poseFrames - 1) : SETTLING_FRAMES;
    if (this.poseFrames === 0) {
      if (wasOffScript || !bones.isPrimed) bones.rest();
      departure?.follow(locals);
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
