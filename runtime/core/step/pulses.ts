import type { Archive } from '../base/archive.js';

/** The reduced impulses of a hit of strength 1. */
export interface PlannedHit {
  /** On the struck part, and on the whole body. */
  local: Float64Array;
  whole: Float64Array;
  /** On the struck part again, after `delay` steps; none if that is 0. */
  late: Float64Array;
  delay: number;
}

/** The share of what waits in each of three lags that it passes on in a step. The last lag's is the step's impulse. */
const RELEASE = [0.4, 0.4, 0.36];
/** Steps after a hit by which nothing of it is left. */
const LENGTH = 36;
/** Strengths level off toward this. */
const STRONGEST = 2.5;
/** Hits weaken as the sum of the recent ones nears this. The sum falls to the share below in each step. */
const SATURATED = 2;
const REMEMBERED = 0.935;

const levelled = (strength: number) => 1 / Math.sqrt(1 / (strength * strength) + 1 / (STRONGEST * STRONGEST));

/**
 * Spreads the impulses of hits over time. The struck part's passes through one lag and the whole body's through three,
 * so the one gives first and the other follows. The lags are linear, so any number of hits share them.
 */
export class Pulses {
  /** [lag][basis vector]. */
  private readonly waiting: Float64Array;
  private readonly late: Float64Array;
  private delay = 0;
  private stepsLeft = 0;
  private recent = 0;

  constructor(rank: number) {
    this.waiting = new Float64Array(RELEASE.length * rank);
    this.late = new Float64Array(rank);
  }

  get pending(): boolean {
    return this.stepsLeft > 0;
  }

  add({ local, whole, late, delay }: PlannedHit, strength: number): void {
    const spent = Math.min(1, this.recent / SATURATED);
    const factor = ((1 - spent * spent) * levelled(strength)) / levelled(1);
    for (let k = 0; k < local.length; k++) {
      this.waiting[k] += factor * whole[k];
      this.waiting[2 * local.length + k] += factor * local[k];
      if (delay > 0) this.late[k] = factor * late[k];
    }
    this.recent += factor;
    this.delay = delay || this.delay;
    this.stepsLeft = LENGTH + this.delay;
  }

  /** Writes the impulse of the next step. */
  take(out: Float64Array): Float64Array {
    const { waiting } = this;
    out.fill(0);
    if (this.delay > 0 && --this.delay === 0)
      for (let k = 0; k < out.length; k++) waiting[2 * out.length + k] += this.late[k];
    for (let lag = 0, at = 0; lag < RELEASE.length; lag++) {
      for (let k = 0; k < out.length; k++, at++) {
        const held = waiting[at] + out[k];
        out[k] = RELEASE[lag] * held;
        waiting[at] = held - out[k];
      }
    }
    this.recent *= REMEMBERED;
    if (--this.stepsLeft === 0) this.clear();
    return out;
  }

  clear(): void {
    this.waiting.fill(0);
    this.stepsLeft = this.delay = this.recent = 0;
  }

  serialize(archive: Archive): void {
    archive.span(this.waiting);
    archive.span(this.late);
    this.delay = archive.number(this.delay);
    this.stepsLeft = archive.number(this.stepsLeft);
    this.recent = archive.number(this.recent);
  }
}
