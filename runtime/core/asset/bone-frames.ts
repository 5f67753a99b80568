import type { Pose } from '../../../shared/rig/pose.js';
import type { PlayableClip } from './asset.js';

/** Between frames whose matrices differ by more than this, a straight blend would shrink a limb. */
const LARGEST_CHANGE = 0.2;
/** A clip that would need a larger table is always sampled. */
const MOST_NUMBERS = 1e6;

/** A clip's bone matrices, twice for each step. Blending two is some twenty times cheaper than sampling the clip. */
export class BoneFrames {
  private readonly frames: Float32Array;
  /** For each step: 1 if its ends may be blended. */
  private readonly smooth: Uint8Array;

  /** Uses `pose` as scratch. */
  constructor({ tracks, duration, steps: clipSteps }: PlayableClip, pose: Pose) {
    const { length } = pose.bones;
    const steps = 2 * clipSteps * length < MOST_NUMBERS ? 2 * clipSteps : 0;
    this.frames = new Float32Array((steps + 1) * length);
    this.smooth = new Uint8Array(steps).fill(1);
    for (let frame = 0; frame <= steps; frame++) {
      pose.sample(tracks, (frame * duration) / steps || 0);
      pose.update();
      this.frames.set(pose.bones, frame * length);
      for (let i = 0; frame > 0 && i < length; i++) {
        if (Math.abs(pose.bones[i] - this.frames[(frame - 1) * length + i]) > LARGEST_CHANGE)
          this.smooth[frame - 1] = 0;
      }
    }
  }

  /** Writes the bones at a share of the clip, or returns false if they have to be sampled. */
  read(phase: number, bones: Float64Array): boolean {
    const { frames, smooth } = this;
    const frame = Math.min(Math.floor(phase * smooth.length), smooth.length - 1);
    if (!smooth[frame]) return false;
    const late = phase * smooth.length - frame;
    const { length } = bones;
    for (let i = 0, at = frame * length; i < length; i++, at++)
      bones[i] = frames[at] + late * (frames[at + length] - frames[at]);
    return true;
  }
}
