import { smoothstep } from '../../shared/algebra/vector.js';
import * as layout from '../../shared/kernels/layout.js';
import { STEP } from '../../shared/newmark.js';
import type { Model } from './model.js';
import type { Playback } from './playback.js';

// Amplitudes are shares of size: about how far the surface would swing if the body were left alone.

/** Outside forces add no energy past this amplitude. StVK has inverted equilibria that a harder blow would reach. */
export const LARGEST_SWING = 0.45;
/** The state is pulled back to this amplitude whatever happens. */
const HARD_LIMIT = 2;
const SLEEP_AMPLITUDE = 2e-4;
const SLEEP_AFTER = 0.5;
/** A body that is still this far off, this many seconds after the last push, is stuck and gets the recall spring. */
const STUCK_AMPLITUDE = 0.01;
const RECALL_AFTER = 2;
/** The spring grows with the fourth power of time, to this stiffness (1/s²) after one second. */
const RECALL_STIFFNESS = 5e4;
/** Seconds over which the controller takes hold again at the end of its slack. */
const FIRMING_TIME = 0.1;

/** How far one body is from its reference motion: the state that the kernel steps, and the rules around a step. */
export class Deviation {
  awake: boolean;
  /** Scales the controller's gains. */
  tracking = 1;
  /** Steps that diverged and were pulled back. A sound asset has none, and the baker checks that. */
  rescues = 0;
  private readonly at: number;
  private readonly words: number;
  private sinceDisturbed = 0;
  private slackLeft = 0;
  private amplitude = 0;

  constructor(
    private readonly model: Model,
    private readonly canSleep: boolean,
  ) {
    this.awake = !canSleep;
    this.words = layout.HEADER_WORDS + layout.VECTOR_COUNT * model.stride;
    this.at = model.heap.allocate(this.words);
  }

  /** The deviation `behind` seconds before the end of the last step. */
  read(behind: number, out: Float64Array): Float64Array {
    const { floats } = this.model.heap;
    const now = this.vector(layout.DEVIATION);
    const before = this.vector(layout.PREVIOUS_DEVIATION);
    const share = behind / STEP;
    for (let k = 0; k < out.length; k++) out[k] = floats[now + k] + share * (floats[before + k] - floats[now + k]);
    return out;
  }

  disturb(): void {
    this.awake = true;
    this.sinceDisturbed = 0;
  }

  /**
   * Takes `impulse`, or as much of it as keeps the amplitude within `limit`. It acts as a force during the next step:
   * a sudden velocity in modes that are too fast for the step would leak into the slow ones.
   */
  kick(impulse: Float64Array, limit: number): void {
    const share = this.admit(impulse, 1, limit);
    const { floats } = this.model.heap;
    const pending = this.vector(layout.IMPULSE);
    for (let k = 0; k < impulse.length; k++) floats[pending + k] += share * impulse[k];
  }

  /** Sets up the step that ends `offset` seconds from now, under an outside force if there is one. */
  prepare(playback: Playback, offset: number, force: Float64Array | undefined): void {
    const { rank, stride, heap } = this.model;
    const { floats } = heap;
    const reference = this.vector(layout.REFERENCE);
    const load = this.vector(layout.LOAD);
    for (let k = 0; k < stride; k++) floats[reference + k] = floats[load + k] = 0;
    playback.addBlend('positions', offset, rank, floats, reference);
    playback.addBlend('loads', offset, rank, floats, load);
    if (force) {
      const share = this.admit(force, STEP, LARGEST_SWING);
      for (let k = 0; k < rank; k++) floats[load + k] += share * force[k];
    }
    for (let k = 0, pending = this.vector(layout.IMPULSE); k < rank; k++) {
      floats[load + k] += floats[pending + k] / STEP;
      floats[pending + k] = 0;
    }
    this.chooseGains(playback, offset);
    const overdue = Math.min(1, this.sinceDisturbed - RECALL_AFTER);
    const recalled = overdue > 0 && (this.canSleep || this.amplitude > STUCK_AMPLITUDE);
    const growth = overdue * overdue * overdue * overdue;
    floats[this.at + layout.RECALL] = recalled ? Math.min(1, this.tracking) * RECALL_STIFFNESS * growth : 0;
    this.model.enqueue(this.at);
  }

  /** After the kernel has taken the step. */
  settle(): void {
    this.sinceDisturbed += STEP;
    this.slackLeft = Math.max(0, this.slackLeft - STEP);
    this.amplitude = Math.sqrt(this.squaredAmplitude());
    if (!(this.amplitude <= HARD_LIMIT)) {
      this.scale(HARD_LIMIT / this.amplitude || 0);
      this.rescues++;
    }
    if (this.canSleep && this.sinceDisturbed > SLEEP_AFTER && this.amplitude < SLEEP_AMPLITUDE) this.reset();
  }

  /** Puts the body back on its reference motion. */
  reset(): void {
    this.scale(0);
    this.slackLeft = 0;
    this.amplitude = 0;
    this.awake = !this.canSleep;
  }

  dispose(): void {
    this.model.heap.free(this.at, this.words);
  }

  private vector(which: number): number {
    return this.at + layout.HEADER_WORDS + which * this.model.stride;
  }

  private scale(factor: number): void {
    const { floats } = this.model.heap;
    const end = this.vector(layout.REFERENCE);
    for (let i = this.vector(layout.DEVIATION); i < end; i++) floats[i] = factor === 0 ? 0 : floats[i] * factor;
  }

  private squaredAmplitude(): number {
    const { heap, swing, dynamics } = this.model;
    const position = this.vector(layout.DEVIATION);
    const velocity = this.vector(layout.VELOCITY);
    const pending = this.vector(layout.IMPULSE);
    let sum = 0;
    for (let k = 0; k < swing.length; k++) {
      const displaced = heap.floats[position + k] * dynamics.reach[k];
      const coming = (heap.floats[velocity + k] + heap.floats[pending + k]) * swing[k];
      sum += displaced * displaced + coming * coming;
    }
    return sum;
  }

  /** The share of the velocity change `seconds × push` that keeps the amplitude within `limit`, or no larger. */
  private admit(push: Float64Array, seconds: number, limit: number): number {
    const { heap, swing, dynamics } = this.model;
    const velocity = this.vector(layout.VELOCITY);
    const pending = this.vector(layout.IMPULSE);
    let own = 0;
    let along = 0;
    for (let k = 0; k < swing.length; k++) {
      const change = seconds * push[k] * swing[k];
      own += change * change;
      along += change * (heap.floats[velocity + k] + heap.floats[pending + k]) * swing[k];
    }
    if (!(own > 0 && own < Infinity)) return 0;
    const before = this.squaredAmplitude();
    const room = Math.max(0, limit * limit - before);
    const share = Math.min(1, (Math.sqrt(along * along + own * room) - along) / own);
    const added = share * share * own;
    if (added > 0) this.slackLeft = Math.max(this.slackLeft, dynamics.slack * Math.sqrt(added / (added + before)));
    this.disturb();
    return share;
  }

  /** The leading clip's two nearest gains, or that of the rest pose. */
  private chooseGains(playback: Playback, offset: number): void {
    const { model, at } = this;
    const { floats, words } = model.heap;
    const { leader } = playback;
    const last = leader ? leader.motion.gains.length - 1 : 0;
    const exact = leader ? leader.phaseAt(offset) * last : 0;
    const first = Math.floor(exact);
    const strength = this.tracking * (1 - smoothstep(this.slackLeft / FIRMING_TIME));
    words[at + layout.FIRST_GAIN] = model.gainAddress(leader ? leader.motion.gains[first] : 0);
    words[at + layout.SECOND_GAIN] = model.gainAddress(leader ? leader.motion.gains[Math.min(first + 1, last)] : 0);
    floats[at + layout.FIRST_GAIN_SHARE] = strength * (1 - (exact - first));
    floats[at + layout.SECOND_GAIN_SHARE] = strength * (exact - first);
  }
}
