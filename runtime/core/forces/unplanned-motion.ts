import { AFFINE, turn } from '../../../shared/rig/affine.js';
import type { Model } from '../asset/asset-tables.js';
import type { Tape } from '../base/archive.js';
import type { Playback } from '../clips/playback.js';
import { reduceField } from '../surface/probes.js';
import { Placement } from './placement.js';

/** Something that lands further than this share of size from where it was heading has jumped, not moved. */
const JUMP = 0.25;
/** In a long frame it may stray further: by this many sizes a second. */
const FASTEST_CHANGE = 10;

/** Second differences of some matrices, over frames of any length. */
class Differences {
  /** The change of velocity in the last frame. */
  readonly change: Float64Array;
  private readonly last: Float64Array;
  private readonly velocity: Float64Array;
  private readonly history: Float64Array[];
  private frames = 0;

  constructor(length: number) {
    this.change = new Float64Array(length);
    this.last = new Float64Array(length);
    this.velocity = new Float64Array(length);
    this.history = [this.change, this.last, this.velocity];
  }

  get isPrimed(): boolean {
    return this.frames === 2;
  }

  record(values: Float64Array, seconds: number): void {
    for (let i = 0; i < values.length; i++) {
      const velocity = (values[i] - this.last[i]) / seconds;
      this.change[i] = this.frames >= 2 ? velocity - this.velocity[i] : 0;
      this.velocity[i] = velocity;
      this.last[i] = values[i];
    }
    this.frames = Math.min(2, this.frames + 1);
  }

  /** Ignores the last frame if `change`, in units of size, shows a jump, and says whether it did. */
  forgiveJump(seconds: number): boolean {
    const limit = Math.max(JUMP / seconds, FASTEST_CHANGE);
    for (let i = 0; i < this.change.length; i++) {
      // Entries of the linear part act on points no further than half a size from the centre.
      if (Math.abs(this.change[i]) * (i % 4 === 3 ? 1 : 0.5) <= limit) continue;
      this.change.fill(0);
      this.frames = 1;
      return true;
    }
    return false;
  }

  forget(): void {
    this.frames = 0;
  }

  /** As after frames in which the values were all zero. */
  rest(): void {
    for (const numbers of this.history) numbers.fill(0);
    this.frames = 2;
  }

  exchange(tape: Tape): void {
    for (const numbers of this.history) tape.span(numbers);
    this.frames = tape.number(this.frames);
  }
}

/** Frames after its last move at which a thing has no velocity left to lose. */
const SETTLING_FRAMES = 3;
/** Changes of velocity under this, in sizes a second, are rounding. */
const STEADY = 1e-4;
/** A game's pose this near that of the clips, relatively, is theirs but for rounding. */
const SAME_POSE = 2e-4;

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
  private bones: Differences | undefined;
  /** Frames for which the placement, and the pose's departure from the clips, still have to be measured. */
  private worldFrames = SETTLING_FRAMES;
  private poseFrames = 0;

  constructor(private readonly model: Model) {
    this.placement = new Placement(model);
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
    this.bones ??= new Differences(this.model.pose.bones.length);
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

  /** Takes in the frame that just passed, and says whether anything changed its velocity. */
  measure(playback: Playback, seconds: number): boolean {
    if (this.worldFrames > 0) this.measureWorld(seconds);
    if (this.locals && this.bones) this.measurePose(playback, this.locals, this.bones, seconds);
    return (
      !isSteady(this.world.change) || (this.bones !== undefined && this.poseFrames > 0 && !isSteady(this.bones.change))
    );
  }

  /** Writes the reduced impulse of that frame to `model.force`. `model.pose` must hold the body's bones. */
  reduce(): void {
    reduceField(this.model, this.world.change, this.bones?.change);
  }

  exchange(tape: Tape): void {
    this.placement.exchange(tape);
    this.world.exchange(tape);
    this.worldFrames = tape.number(this.worldFrames);
    this.poseFrames = tape.number(this.poseFrames);
    this.bones = tape.object(this.bones);
    this.bones?.exchange(tape);
    this.locals = tape.object(this.locals);
    if (this.locals) tape.span(this.locals);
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
    if (this.world.forgiveJump(seconds)) this.worldFrames = SETTLING_FRAMES;
  }

  private measurePose(playback: Playback, locals: Float64Array, bones: Differences, seconds: number): void {
    const { pose, boneScratch } = this.model;
    playback.sampleLocals(pose);
    let same = true;
    for (let i = 0; same && i < locals.length; i++)
      same = Math.abs(locals[i] - pose.locals[i]) <= SAME_POSE * (Math.abs(locals[i]) + 0.1);
    const wasOffScript = this.poseFrames > 0;
    this.poseFrames = same ? Math.max(0, this.poseFrames - 1) : SETTLING_FRAMES;
    if (this.poseFrames === 0) {
      if (wasOffScript || !bones.isPrimed) bones.rest();
      return;
    }
    pose.update();
    boneScratch.set(pose.bones);
    pose.locals.set(locals);
    pose.update();
    for (let i = 0; i < boneScratch.length; i++) boneScratch[i] = pose.bones[i] - boneScratch[i];
    bones.record(boneScratch, seconds);
    bones.forgiveJump(seconds);
  }
}
