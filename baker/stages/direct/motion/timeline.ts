import { combine, smoothstep } from '../../../../shared/algebra/vector.js';
import { stepCount } from '../../../model/animation/frame-times.js';
import type { ClipSpec } from '../../../model/recipe/clips.js';

/** Seconds that a loop is run for before its start, and for which it goes on past its end to fade into its start. */
const RUN_IN = 1;
const FADE = 0.6;

/** The frames that a clip is simulated for. A loop has some before frame 0 and after its last. */
export class Timeline {
  readonly steps: number;
  /** Seconds in a frame. */
  readonly step: number;
  readonly first: number;
  readonly last: number;

  constructor(private readonly clip: Pick<ClipSpec, 'duration' | 'loop'>) {
    this.steps = stepCount(clip.duration);
    this.step = clip.duration / this.steps;
    this.first = clip.loop ? -Math.round(RUN_IN / this.step) : 0;
    this.last = this.steps + (clip.loop ? Math.min(this.steps >> 1, Math.round(FADE / this.step)) : 0);
  }

  /** The clip's own time, and how many laps of a loop have gone before. */
  wrap(time: number): { time: number; laps: number } {
    const { loop, duration } = this.clip;
    const laps = loop ? Math.floor(time / duration + 1e-9) : 0;
    return { time: Math.max(0, time - laps * duration), laps };
  }

  /**
   * The clip's frames, from all that were simulated. A loop starts as the run went on past its end, and fades from there
   * to how it began, so both position and velocity meet at the seam. `travel` is how far a lap takes it.
   */
  close(simulated: Float64Array[], travel: ArrayLike<number> = [0, 0, 0]): Float64Array[] {
    const frames = simulated.slice(-this.first);
    const fade = this.last - this.steps;
    return frames.slice(0, this.steps + 1).map((frame, n) => {
      if (n >= fade) return frame;
      const onward = frames[this.steps + n].map((value, i) => value - travel[i % 3]);
      return combine([onward, frame], [1 - smoothstep(n / fade), smoothstep(n / fade)]);
    });
  }
}
