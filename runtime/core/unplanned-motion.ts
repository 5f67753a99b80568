import { AFFINE, chain, fromColumns, invert, turn } from '../../shared/rig/affine.js';
import type { Model } from './model.js';
import type { Playback } from './playback.js';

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
  private frames = 0;

  constructor(length: number) {
    this.change = new Float64Array(length);
    this.last = new Float64Array(length);
    this.velocity = new Float64Array(length);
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

  /** Ignores the last frame if `change`, in units of size, shows a jump. */
  forgiveJump(seconds: number): void {
    const limit = Math.max(JUMP / seconds, FASTEST_CHANGE);
    for (let i = 0; i < this.change.length; i++) {
      // Entries of the linear part act on points no further than half a size from the centre.
      if (Math.abs(this.change[i]) * (i % 4 === 3 ? 1 : 0.5) <= limit) continue;
      this.change.fill(0);
      this.frames = 1;
    }
  }

  forget(): void {
    this.frames = 0;
  }
}

const placement = new Float64Array(AFFINE);
const inverse = new Float64Array(AFFINE);
const carried = new Float64Array(AFFINE);

/**
 * Inertia from motion that the baker never saw: that of the model in the world, and that of bones away from where the
 * clips put them. A rig that just plays its clips gives exactly none, at any frame rate.
 */
export class UnplannedMotion {
  /** The rig's local transforms, if the game supplies them. */
  locals: Float64Array | undefined;
  private transform: Float64Array | undefined;
  private readonly world = new Differences(AFFINE);
  private readonly bones: Differences;
  private readonly work: Float64Array;

  constructor(private readonly model: Model) {
    this.bones = new Differences(model.pose.bones.length);
    this.work = model.pose.bones.slice();
  }

  setTransform(matrix: ArrayLike<number>): void {
    this.transform = fromColumns(matrix, this.transform ?? new Float64Array(AFFINE));
  }

  forget(): void {
    this.world.forget();
    this.bones.forget();
  }

  forgetPose(): void {
    this.bones.forget();
  }

  /** Writes the reduced impulse of the frame that just passed. */
  measure(playback: Playback, seconds: number, impulse: Float64Array): void {
    const { pose, coupling, rigged } = this.model;
    const { work } = this;
    if (rigged) playback.samplePose(pose);
    if (this.locals) {
      work.set(pose.bones);
      pose.locals.set(this.locals);
      pose.update();
      for (let i = 0; i < work.length; i++) work[i] = pose.bones[i] - work[i];
      this.bones.record(work, seconds);
      this.bones.forgiveJump(seconds);
    }
    if (this.transform) this.measureWorld(this.transform, seconds);
    for (let at = 0; at < work.length; at += AFFINE) {
      chain(this.world.change, 0, pose.bones, at, carried, 0);
      for (let i = 0; i < AFFINE; i++) work[at + i] = carried[i] + this.bones.change[at + i];
    }
    coupling.addInertia(pose, work, impulse.fill(0));
  }

  /** Leaves the change of the model's velocity in the world in `world.change`, as the model sees it. */
  private measureWorld(transform: Float64Array, seconds: number): void {
    const { change } = this.world;
    invert(this.model.pose.scene, 0, inverse, 0);
    chain(transform, 0, inverse, 0, placement, 0);
    this.world.record(placement, seconds);
    invert(placement, 0, inverse, 0);
    for (let j = 0; j < 4; j++) {
      const x = change[j];
      const y = change[4 + j];
      const z = change[8 + j];
      for (let axis = 0; axis < 3; axis++) change[4 * axis + j] = turn(inverse, 0, axis, x, y, z);
    }
    this.world.forgiveJump(seconds);
  }
}
