import { STEP } from '../../../shared/newmark.js';
import type { Archive } from '../base/archive.js';
import { type Deviation, LARGEST_SWING } from './deviation.js';

/** In 1/s: how fast the regulator lets a swing die away. A body that lags far behind that is stuck. */
const EXPECTED_DECAY = 1.9;
/** Less than this is never stuck: for a body that can sleep, and for one that has to follow its controls alone. */
const STUCK_AMPLITUDE = 0.001;
const SLEEPLESS_STUCK_AMPLITUDE = 0.01;
/** A stuck body gets a spring that grows with the sixth power of time, to this stiffness (1/s²) after one second. */
const SPRING_STIFFNESS = 2e5;
/** Seconds after which one that even this has not freed is simply put back. */
const LONGEST_STUCK = 1.8;
/** Seconds over which the regulator takes hold again at the end of its slack. */
const FIRMING_TIME = 0.1;

const NUMBERS = ['tracking', 'expected', 'stuckFor', 'slackLeft'] as const;

/** How firmly a body is led back: the share of the regulator's gains, and a recovery spring if that leaves it stuck. */
export class Recovery {
  /** Scales the regulator's gains. */
  tracking = 1;
  /** For the coming step: the share of the gains, and the spring's stiffness in 1/s². */
  gainShare = 1;
  springStiffness = 0;
  /** Seconds for which the body has lagged behind the decay that is expected of it. */
  stuckFor = 0;
  /** The amplitude that the pushes so far explain. */
  private expected = 0;
  private slackLeft = 0;
  private readonly stuckAmplitude: number;

  /** See `Dynamics.slack`. */
  constructor(
    private readonly slack: number,
    canSleep: boolean,
  ) {
    this.stuckAmplitude = canSleep ? STUCK_AMPLITUDE : SLEEPLESS_STUCK_AMPLITUDE;
  }

  /** Before each step: sets `gainShare` and `springStiffness`. */
  prepare(): void {
    const slack = Math.min(1, this.slackLeft / FIRMING_TIME);
    this.gainShare = this.tracking * (1 - slack * slack * (3 - 2 * slack));
    const overdue = this.stuckFor * this.stuckFor * this.stuckFor;
    this.springStiffness = Math.min(1, this.tracking) * SPRING_STIFFNESS * overdue * overdue;
  }

  get hasFailed(): boolean {
    return this.stuckFor > LONGEST_STUCK;
  }

  /** After an impulse. */
  allowImpulse({ addedEnergy: added, energyBefore: before }: Deviation): void {
    if (added > 0) this.slackLeft = Math.max(this.slackLeft, this.slack * Math.sqrt(added / (added + before)));
    this.expected = Math.min(LARGEST_SWING, this.expected + Math.sqrt(added));
  }

  /** Something holds the body where it is, so any amplitude is explained. */
  allowAmplitude({ amplitude }: Deviation): void {
    this.stuckFor = 0;
    this.expected = Math.max(this.expected, amplitude);
  }

  /** After each step. */
  update({ amplitude }: Deviation): void {
    this.slackLeft = Math.max(0, this.slackLeft - STEP);
    if (this.slackLeft === 0) this.expected *= 1 - EXPECTED_DECAY * Math.min(1, this.tracking) * STEP;
    const allowed = (this.stuckFor > 0 ? 0.5 : 2) * this.expected + this.stuckAmplitude;
    this.stuckFor = amplitude > allowed && this.tracking > 0 ? this.stuckFor + STEP : 0;
  }

  reset(): void {
    this.slackLeft = this.expected = this.stuckFor = 0;
  }

  serialize(archive: Archive): void {
    for (const field of NUMBERS) this[field] = archive.number(this[field]);
  }
}
