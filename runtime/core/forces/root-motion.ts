import { AFFINE, invert, turn } from '../../../shared/rig/affine.js';
import type { Archive } from '../base/archive.js';

/** The velocity passes through so many lags in a row. Each lasts at least so many seconds, or this share of a tick. */
const LAGS = 4;
const SHORTEST_LAG = 0.018;
const LAG_PER_TICK = 0.75;
/** Ticks near the frame rate beat against it at about 10 Hz. Their jitter counts so many times, up to a tick of so many seconds. */
const TICK_PER_JITTER = 5;
const LONGEST_BEAT = 0.09;
/** A tick seen a frame late ripples through the lags by 0.22 × frame / lag of the speed. So much more counts as no change. */
const RIPPLE = 0.3;
/** Seconds. A model that waits longer than this between moves has stopped; and ticks are forgotten over the second. */
const LONGEST_TICK = 0.15;
const TICK_MEMORY = 2;
/** A move that strays by this share of size from where the model was heading is a jump; in a long wait, by so many sizes a second. */
const JUMP = 0.25;
const FASTEST_CHANGE = 10;
/** In rad/s. Faster turns, such as a snap to face a target, level off toward this. */
const FASTEST_TURN = 14;
/** Sizes a second under which a model is at rest. */
const AT_REST = 1e-5;

const inverse = new Float64Array(AFFINE);
const measured = new Float64Array(AFFINE);

/**
 * Estimates how a model moves from where it is in each frame. Games move it in ticks that do not line up with frames, so
 * the plain differences of a steady run are all jolts. The estimate is smoothed by as much as those ticks call for.
 */
export class RootMotion {
  /** After `measure`: the change of the model's velocity, as an affine field of its own space. */
  readonly change = new Float64Array(AFFINE);
  /** The rate of its matrix after each lag, and then the estimate. */
  private readonly rates = Array.from({ length: LAGS + 1 }, () => new Float64Array(AFFINE));
  private readonly last = new Float64Array(AFFINE);
  /** 0 before the first sample, 1 before the first velocity, and then 2. */
  private samples = 0;
  /** Seconds since it last moved, and the longest recent time between two moves. */
  private waited = 0;
  private tick = 0;
  /** The velocity of its centre in the last frame, and how that differed from the frame before. */
  private readonly previous = new Float64Array(6);
  private settled = false;

  /** Whether it has to be measured even if the model stays where it is. */
  get isMoving(): boolean {
    return !this.settled;
  }

  /** The rate of its matrix, whose last column is the velocity of its centre. */
  get rate(): Readonly<Float64Array> {
    return this.rates[LAGS - 1];
  }

  /** Says that the model has moved. */
  wake(): void {
    if (this.settled) this.waited = LONGEST_TICK;
    this.settled = false;
  }

  /** The next sample is a new start, whatever its place and speed. */
  forget(): void {
    this.samples = 0;
    this.settled = false;
  }

  /** `matrix` takes the model's own space to that in which its motion counts. */
  measure(matrix: Float64Array, seconds: number): void {
    const { rates, last, change } = this;
    change.fill(0);
    if (this.settled) return;
    for (let i = 0; i < AFFINE; i++) measured[i] = this.samples > 0 ? (matrix[i] - last[i]) / seconds : 0;
    last.set(matrix);
    invert(matrix, 0, inverse, 0);
    if (this.samples < 2) {
      for (let lag = 0; lag <= LAGS; lag++) rates[lag].fill(0);
      this.waited = this.tick = 0;
      this.previous.fill(0);
    }
    this.measureJitter(seconds);
    this.screen(seconds);
    if (this.samples < 2) {
      for (let lag = 0; lag <= LAGS; lag++) rates[lag].set(measured);
      this.samples++;
      return;
    }

    // 1 - exp(-x), nearly; `Math.exp` differs between engines.
    const lagSeconds = Math.max(SHORTEST_LAG, LAG_PER_TICK * this.tick);
    const x = seconds / lagSeconds;
    const share = 1 - 1 / (1 + x * (1 + x / 2));
    const ripple = (RIPPLE * Math.min(seconds, this.tick)) / lagSeconds;
    const smoothed = rates[LAGS - 1];
    const estimate = rates[LAGS];
    let fastest = 0;
    for (let j = 0; j < 4; j++) {
      let squaredRate = 0;
      let squaredGap = 0;
      for (let i = j; i < AFFINE; i += 4) {
        for (let lag = 0; lag < LAGS; lag++) {
          rates[lag][i] += share * ((lag === 0 ? measured[i] : rates[lag - 1][i]) - rates[lag][i]);
          fastest = Math.max(fastest, Math.abs(rates[lag][i]));
        }
        change[i] = smoothed[i] - estimate[i];
        squaredRate += smoothed[i] * smoothed[i];
        squaredGap += change[i] * change[i];
      }
      // The estimate trails the smoothed rate by the ripple, so that nothing smaller reaches it.
      const passed = squaredGap > 0 ? Math.max(0, 1 - ripple * Math.sqrt(squaredRate / squaredGap)) : 0;
      const first = passed * change[j];
      const second = passed * change[4 + j];
      const third = passed * change[8 + j];
      for (let i = j; i < AFFINE; i += 4) estimate[i] += passed * change[i];
      for (let axis = 0; axis < 3; axis++) change[4 * axis + j] = turn(inverse, 0, axis, first, second, third);
    }
    const perSize = Math.sqrt(inverse[0] * inverse[0] + inverse[1] * inverse[1] + inverse[2] * inverse[2]);
    this.settled = this.waited >= LONGEST_TICK && fastest * perSize < AT_REST;
    for (let lag = 0; this.settled && lag <= LAGS; lag++) rates[lag].fill(0);
  }

  serialize(archive: Archive): void {
    for (const rate of this.rates) archive.span(rate);
    archive.span(this.last);
    archive.span(this.previous);
    this.samples = archive.number(this.samples);
    this.waited = archive.number(this.waited);
    this.tick = archive.number(this.tick);
    this.settled = archive.flag(this.settled);
  }

  /** A frame with a tick too many or too few changes the velocity, and the next frame takes that back. */
  private measureJitter(seconds: number): void {
    const { previous, rate } = this;
    let reversal = 0;
    let squaredSpeed = 0;
    for (let axis = 0; axis < 3; axis++) {
      const velocity = measured[4 * axis + 3];
      const difference = velocity - previous[axis];
      reversal -= difference * previous[3 + axis];
      squaredSpeed += rate[4 * axis + 3] * rate[4 * axis + 3];
      previous[axis] = velocity;
      previous[3 + axis] = difference;
    }
    if (!(reversal > 0 && squaredSpeed > 0)) return;
    const jitter = seconds * Math.sqrt(reversal / squaredSpeed);
    this.tick = Math.max(this.tick, Math.min(LONGEST_BEAT, TICK_PER_JITTER * jitter));
  }

  /** Notes the time between moves, and takes out of `measured` what is no motion: a jump, and most of a snap turn. */
  private screen(seconds: number): void {
    const { rate } = this;
    const waited = this.waited + seconds;
    let squaredTurn = 0;
    let squaredStray = 0;
    let moved = false;
    // A move after a short wait is a whole tick's; one after a long wait starts from rest.
    const span = seconds + (waited <= LONGEST_TICK ? this.waited : 0);
    for (let j = 0; j < 4; j++) {
      const share = j < 3 ? 0 : span / seconds;
      for (let axis = 0; axis < 3; axis++) {
        const own =
          turn(inverse, 0, axis, measured[j], measured[4 + j], measured[8 + j]) -
          share * turn(inverse, 0, axis, rate[j], rate[4 + j], rate[8 + j]);
        if (j < 3) squaredTurn += own * own;
        else squaredStray += own * own;
        moved ||= measured[4 * axis + j] !== 0;
      }
    }
    this.waited = moved ? 0 : waited;
    this.tick *= 1 - Math.min(1, seconds / TICK_MEMORY);
    if (!moved) return;
    if (span > seconds) this.tick = Math.max(this.tick, span);

    const stray = (Math.sqrt(squaredStray) * seconds) / Math.max(JUMP, FASTEST_CHANGE * span);
    const doubt = Math.min(1, Math.max(0, 2 * stray - 1));
    const trust = 1 - doubt * doubt * (3 - 2 * doubt);
    const spin = (Math.sqrt(squaredTurn / 2) * seconds) / (FASTEST_TURN * span);
    const levelled = 1 / Math.sqrt(1 + spin * spin);
    for (let i = 0; i < AFFINE; i++) {
      const believed = i % 4 === 3 ? measured[i] : levelled * measured[i];
      measured[i] = trust * believed + (1 - trust) * rate[i];
    }
  }
}
