import type { Archive } from '../base/archive.js';

/** Something that lands further than this share of size from where it was heading has jumped, not moved. */
const JUMP = 0.25;
/** In a long frame it may stray further: by this many sizes a second. */
const FASTEST_CHANGE = 10;

/** Second differences of some matrices, over frames of any length. */
export class Differences {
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

  get isForgotten(): boolean {
    return this.frames === 0;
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
  ignoreJump(seconds: number): boolean {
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

  serialize(archive: Archive): void {
    for (const numbers of this.history) archive.span(numbers);
    this.frames = archive.number(this.frames);
  }
}
