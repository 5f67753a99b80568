import { smoothstep } from '../../../shared/algebra/vector.js';
import * as layout from '../../../shared/kernels/layout.js';
import { stressedPart } from '../../../shared/kernels/step-kernel.js';
import { STEP } from '../../../shared/newmark.js';
import type { Model } from '../asset/asset-tables.js';
import type { Tape } from '../base/archive.js';
import type { Playback } from '../clips/playback.js';
import { stepLinearly } from './linear-step.js';

// Amplitudes are shares of size: about how far the surface would swing if the body were left alone.

/** Outside forces add no energy past this amplitude. StVK has inverted equilibria that a harder blow would reach. */
export const LARGEST_SWING = 0.45;
/** The state is pulled back to this amplitude whatever happens. */
const HARD_LIMIT = 2;
/** Under these amplitudes the linear step serves: on a clip with poses, and on any other. */
const FAINT_ON_POSES = 0.002;
const FAINT = 0.006;
const SLEEP_AMPLITUDE = 2e-4;
const SLEEP_AFTER = 0.25;
/** In 1/s: how fast the controller lets a swing die away. A body that lags far behind that is stuck. */
const EXPECTED_DECAY = 1.9;
/** Less than this is never stuck: for a body that can sleep, and for one that has to follow its controls alone. */
const STUCK_AMPLITUDE = 0.001;
const SLEEPLESS_STUCK_AMPLITUDE = 0.01;
/** A stuck body gets a spring that grows with the sixth power of time, to this stiffness (1/s²) after one second. */
const RECALL_STIFFNESS = 2e5;
/** Seconds after which one that even this has not freed is simply put back. */
const LONGEST_STUCK = 1.8;
/** Seconds over which the controller takes hold again at the end of its slack. */
const FIRMING_TIME = 0.1;

/** How far one body is from its reference motion: the state that the kernel steps, and the rules around a step. */
export class Deviation {
  awake: boolean;
  /** Whether the linear step serves until the swing is over. Going back halfway would jolt. */
  simplified = false;
  /** Scales the controller's gains. */
  tracking = 1;
  /** Steps that diverged and were pulled back. A sound asset has none, and the baker checks that. */
  rescues = 0;
  /** After the last step or blow. */
  amplitude = 0;
  /** The amplitude that the pushes so far explain. */
  private expected = 0;
  private stuckFor = 0;
  private sinceDisturbed = 0;
  private slackLeft = 0;
  private queued = false;
  private readonly at: number;
  private readonly words: number;

  constructor(
    private readonly model: Model,
    private readonly canSleep: boolean,
  ) {
    this.awake = !canSleep;
    this.words = layout.HEADER_WORDS + layout.STRESS * model.stride + stressedPart(model.dynamics).forms;
    this.at = model.heap.allocate(this.words);
  }

  /** Whether anything of it shows yet. */
  get hasMoved(): boolean {
    return this.model.heap.floats[this.vector(layout.DEVIATION)] !== 0;
  }

  /** The deviation `behind` seconds before the end of the last step. */
  read(behind: number, out: Float64Array): Float64Array {
    if (!this.awake) return out.fill(0);
    const { floats } = this.model.heap;
    const now = this.vector(layout.DEVIATION);
    const before = this.vector(layout.PREVIOUS_DEVIATION);
    const share = behind / STEP;
    for (let k = 0; k < out.length; k++) out[k] = floats[now + k] + share * (floats[before + k] - floats[now + k]);
    return out;
  }

  /** Something holds the body where it is, so any amplitude is explained. */
  hold(): void {
    this.awake = true;
    this.sinceDisturbed = this.stuckFor = 0;
    this.expected = Math.max(this.expected, this.amplitude);
  }

  /**
   * Takes `scale × push` as an impulse, or as much of it as keeps the amplitude within `limit`. It acts as a force
   * during the next step: a sudden velocity in modes that are too fast for the step would leak into the slow ones.
   */
  kick(push: Float64Array, scale: number, limit: number): void {
    const { heap, swing, dynamics } = this.model;
    const { floats } = heap;
    const velocity = this.vector(layout.VELOCITY);
    const pending = this.vector(layout.IMPULSE);
    let own = 0;
    let along = 0;
    for (let k = 0; k < swing.length; k++) {
      const change = scale * push[k] * swing[k];
      own += change * change;
      along += change * (floats[velocity + k] + floats[pending + k]) * swing[k];
    }
    if (!(own > 0 && own < Infinity)) return;
    const before = this.amplitude * this.amplitude;
    const room = Math.max(0, limit * limit - before);
    const share = Math.min(1, (Math.sqrt(along * along + own * room) - along) / own);
    for (let k = 0; k < swing.length; k++) floats[pending + k] += share * scale * push[k];
    const added = share * share * own;
    if (added > 0) this.slackLeft = Math.max(this.slackLeft, dynamics.slack * Math.sqrt(added / (added + before)));
    this.amplitude = Math.sqrt(Math.max(0, before + 2 * share * along + added));
    this.expected = Math.min(LARGEST_SWING, this.expected + Math.sqrt(added));
    this.awake = true;
    this.sinceDisturbed = 0;
  }

  /** Takes or queues a step. `springs` is their word offset in the heap. */
  step(playback: Playback, springs: number, springCount: number): void {
    const { model, at } = this;
    const { leader } = playback;
    const gainShare = this.tracking * (1 - smoothstep(this.slackLeft / FIRMING_TIME));
    const faint = this.canSleep && this.amplitude < (leader?.motion.posed ? FAINT_ON_POSES : FAINT);
    if (faint) this.simplified = false;
    this.queued = springCount > 0 || !(this.simplified || (faint && !playback.isBlendingPoses));
    if (!this.queued) {
      this.amplitude = Math.sqrt(stepLinearly(model, at, gainShare));
      return;
    }
    const { floats, words } = model.heap;
    const reference = this.vector(layout.REFERENCE);
    const load = this.vector(layout.LOAD);
    for (let k = 0, pending = this.vector(layout.IMPULSE); k < model.stride; k++) {
      floats[load + k] = floats[pending + k] / STEP;
      floats[reference + k] = floats[pending + k] = 0;
    }
    playback.addBlend('positions', model.rank, floats, reference);
    playback.addBlend('loads', model.rank, floats, load);
    // The leading clip's two nearest gains, or that of the rest pose.
    const last = leader ? leader.motion.gains.length - 1 : 0;
    const exact = leader && last > 0 ? playback.phaseAt(leader) * last : 0;
    const first = Math.floor(exact);
    words[at + layout.FIRST_GAIN] = model.gainAddress(leader ? leader.motion.gains[first] : 0);
    words[at + layout.SECOND_GAIN] = model.gainAddress(leader ? leader.motion.gains[Math.min(first + 1, last)] : 0);
    floats[at + layout.FIRST_GAIN_SHARE] = gainShare * (1 - (exact - first));
    floats[at + layout.SECOND_GAIN_SHARE] = gainShare * (exact - first);
    const overdue = this.stuckFor * this.stuckFor * this.stuckFor;
    floats[at + layout.RECALL] = Math.min(1, this.tracking) * RECALL_STIFFNESS * overdue * overdue;
    words[at + layout.SPRINGS] = 4 * springs;
    words[at + layout.SPRING_COUNT] = springCount;
    model.enqueue(at);
  }

  /** After the kernel has taken the step. */
  settle(): void {
    if (this.queued) this.measureAmplitude();
    if (!(this.amplitude <= HARD_LIMIT)) {
      this.scale(HARD_LIMIT / this.amplitude || 0);
      this.rescues++;
    }
    this.sinceDisturbed += STEP;
    this.slackLeft = Math.max(0, this.slackLeft - STEP);
    if (this.slackLeft === 0) this.expected *= 1 - EXPECTED_DECAY * Math.min(1, this.tracking) * STEP;
    const allowed =
      (this.stuckFor > 0 ? 0.5 : 2) * this.expected + (this.canSleep ? STUCK_AMPLITUDE : SLEEPLESS_STUCK_AMPLITUDE);
    this.stuckFor = this.amplitude > allowed && this.tracking > 0 ? this.stuckFor + STEP : 0;
    if (this.stuckFor > LONGEST_STUCK) {
      this.reset();
      this.rescues++;
    }
    if (this.canSleep && this.sinceDisturbed > SLEEP_AFTER && this.amplitude < SLEEP_AMPLITUDE) this.reset();
  }

  /** Puts the body back on its reference motion. */
  reset(): void {
    this.scale(0);
    this.slackLeft = this.expected = this.stuckFor = 0;
    this.simplified = false;
    this.awake = !this.canSleep;
  }

  exchange(tape: Tape): void {
    this.awake = tape.flag(this.awake);
    this.simplified = tape.flag(this.simplified);
    for (const field of NUMBERS) this[field] = tape.number(this[field]);
    tape.span(this.model.heap.floats, this.vector(layout.DEVIATION), this.at + this.words);
  }

  dispose(): void {
    this.model.heap.free(this.at, this.words);
  }

  private vector(which: number): number {
    return this.at + layout.HEADER_WORDS + which * this.model.stride;
  }

  private scale(factor: number): void {
    const { floats } = this.model.heap;
    const end = this.at + this.words;
    for (let i = this.vector(layout.DEVIATION); i < end; i++) floats[i] = factor === 0 ? 0 : floats[i] * factor;
    this.amplitude = factor === 0 ? 0 : this.amplitude * factor;
  }

  /** Stores the result: V8 would allocate a returned fraction wherever it does not inline the call. */
  private measureAmplitude(): void {
    const { heap, swing, dynamics } = this.model;
    const position = this.vector(layout.DEVIATION);
    const velocity = this.vector(layout.VELOCITY);
    let sum = 0;
    for (let k = 0; k < swing.length; k++) {
      const displaced = heap.floats[position + k] * dynamics.reach[k];
      const coming = heap.floats[velocity + k] * swing[k];
      sum += displaced * displaced + coming * coming;
    }
    this.amplitude = Math.sqrt(sum);
  }
}

const NUMBERS = ['tracking', 'amplitude', 'expected', 'stuckFor', 'sinceDisturbed', 'slackLeft'] as const;
