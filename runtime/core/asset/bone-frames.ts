import { AFFINE, MATRIX, toColumns } from '../../../shared/rig/affine.js';
import type { Pose } from '../../../shared/rig/pose.js';
import type { PlayableClip } from './asset.js';
import type { KernelAsset } from './kernel-asset.js';

/** Between frames whose matrices differ by more than this, a straight blend would shrink a limb. */
const LARGEST_CHANGE = 0.2;
/** A clip that would need a larger table is always sampled. */
const MOST_NUMBERS = 1e6;

/**
 * A clip's bones, twice for each step, in the kernel's memory as 4 × 4 matrices by columns. Blending two frames is many
 * times cheaper than sampling the clip.
 */
export class BoneFrames {
  /** Word offsets: of the frames, and of the two weights of a blend. */
  private readonly frames: number;
  private readonly weights: number;
  /** Words in a frame. */
  private readonly length: number;
  /** For each step: 1 if its ends may be blended. */
  private readonly smooth: Uint8Array;

  /** Uses `pose` as scratch. */
  constructor(
    { tracks, duration, steps: clipSteps }: PlayableClip,
    pose: Pose,
    private readonly kernel: KernelAsset,
  ) {
    const count = pose.bones.length / AFFINE;
    const length = MATRIX * count;
    const steps = 2 * clipSteps * pose.bones.length < MOST_NUMBERS ? 2 * clipSteps : 0;
    this.length = length;
    this.frames = kernel.allocate((steps + 1) * length);
    this.weights = kernel.allocate(2);
    this.smooth = new Uint8Array(steps).fill(1);
    const { floats } = kernel.heap;
    for (let frame = 0, at = this.frames; frame <= steps; frame++, at += length) {
      pose.sample(tracks, (frame * duration) / steps || 0);
      pose.update();
      for (let bone = 0; bone < count; bone++) toColumns(pose.bones, AFFINE * bone, floats, at + MATRIX * bone);
      for (let i = at; frame > 0 && i < at + length; i++)
        if (Math.abs(floats[i] - floats[i - length]) > LARGEST_CHANGE) this.smooth[frame - 1] = 0;
    }
  }

  /** Writes the bones at a share of the clip to the kernel's memory at a word offset, or returns false if they have to be sampled. */
  blend({ phase }: { phase: number }, to: number): boolean {
    const { smooth, length, weights } = this;
    const { floats, kernel } = this.kernel.heap;
    const exact = phase * smooth.length;
    const frame = Math.min(Math.floor(exact), smooth.length - 1);
    if (!smooth[frame]) return false;
    floats[weights + 1] = exact - frame;
    floats[weights] = 1 - floats[weights + 1];
    kernel.combine(4 * (this.frames + frame * length), length, 2, 4 * weights, 4 * to);
    return true;
  }
}
