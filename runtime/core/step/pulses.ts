import type { Archive } from '../base/archive.js';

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
  private stepsLeft = 0;
  private recent = 0;

  constructor(rank: number) {
    this.waiting = new Float64Array(RELEASE.length * rank);
  }

  get pending(): boolean {
    return this.stepsLeft > 0;
  }

  /** Takes the two reduced impulses of a hit of strength 1. */
  add(local: Float64Array, whole: Float64Array, strength: number): void {
    const spent = Math.min(1, this.recent / SATURATED);
    const factor = ((1 - spent * spent) * levelled(strength)) / levelled(1);
    for (let k = 0; k < local.length; k++) {
      this.waiting[k] += factor * whole[k];
      this.waiting[2 * local.length + k] += factor * local[k];
    }
    this.recent += factor;
    this.stepsLeft = LENGTH;
  }

  /** Writes the impulse of the next step. */
  take(out: Float64Array): Float64Array {
    const { waiting } = this;
    out.fill(0);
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
    this.stepsLeft = this.recent = 0;
  }

  serialize(archive: Archive): void {
    archive.span(this.waiting);
    this.stepsLeft = archive.number(this.stepsLeft);
    this.recent = archive.number(this.recent);
  }
}
