import { longestVector } from '../../../shared/rig/probe-skin.js';
import type { ClipOutline, Flesh, MotionView, SketchMethod, SurfaceView } from '../../protocol/calls.js';
import { positionsAt } from '../view/frames.js';

/** Times at which a motion's extent is measured. */
const PHASES = [0, 0.125, 0.25, 0.375, 0.5, 0.625, 0.75, 0.875, 1];

/** What the server has sent so far of one clip. */
export class Sketch {
  readonly fleshes = new Map<SketchMethod, Flesh>();
  /** Of the first guess, and after each iteration. */
  readonly keyErrors: number[] = [];
  /** How many sizes wide it is, about the model's place at rest. */
  readonly reach: number;

  constructor(
    readonly shape: SurfaceView,
    readonly clip: ClipOutline,
    private readonly motion: MotionView,
    private readonly basis: Float32Array[],
  ) {
    this.reach = Math.max(1, ...PHASES.map((phase) => 1.8 * longestVector(positionsAt(shape, motion, phase, []))));
  }

  add(flesh: Flesh): void {
    this.fleshes.set(flesh.method, flesh);
    if (flesh.method === 'optimal') this.keyErrors.push(flesh.keyError);
  }

  /** With no method, or before that has answered, it has no flesh. */
  positionsAt(time: number, method?: SketchMethod): Float32Array {
    const phase = Math.min(1, time / this.clip.duration) || 0;
    return positionsAt(this.shape, this.motion, phase, this.basis, method && this.fleshes.get(method));
  }
}
