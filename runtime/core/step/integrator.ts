import { STEP } from '../../../shared/newmark.js';
import type { AssetTables } from '../asset/asset-tables.js';
import type { Archive } from '../base/archive.js';
import type { Playback } from '../clips/playback.js';
import { Deviation, type Dose } from './deviation.js';
import { queueFullStep } from './full-step.js';
import { stepLinearly } from './linear-step.js';
import { Recovery } from './recovery.js';
import type { Springs } from './springs.js';

/** The state is pulled back to this amplitude whatever happens. */
const HARD_LIMIT = 2;
/** Under these amplitudes the linear step serves: on a clip with poses, on joints, which go in arcs anyway, and else. */
const FAINT_ON_POSES = 0.002;
const FAINT_ON_JOINTS = 0.03;
const FAINT = 0.006;
/** A body sleeps under this amplitude, once it has been left alone for so many seconds. */
const SLEEP_AMPLITUDE = 2e-4;
const SLEEP_AFTER = 0.25;

/** Chooses how one body's deviation is stepped: in full, linearly, or not at all while it sleeps. */
export class Integrator {
  readonly deviation: Deviation;
  readonly recovery: Recovery;
  awake: boolean;
  /** Whether the linear step serves until the swing is over. Going back halfway would jolt. */
  simplified = false;
  /** Steps that diverged or stayed stuck, and were pulled back. A sound asset has none, and the baker checks that. */
  rescues = 0;
  private sinceDisturbed = 0;
  private queued = false;

  constructor(
    private readonly tables: AssetTables,
    private readonly canSleep: boolean,
  ) {
    this.deviation = new Deviation(tables);
    this.recovery = new Recovery(tables.dynamics.slack, canSleep);
    this.awake = !canSleep;
  }

  /** Something holds the body where it is. */
  hold(): void {
    this.recovery.allowAmplitude(this.deviation);
    this.wake();
  }

  /** See `Deviation.addImpulse`. */
  addImpulse(push: Float64Array, dose: Dose): void {
    const { deviation } = this;
    if (!deviation.addImpulse(push, dose)) return;
    this.recovery.allowImpulse(deviation);
    this.wake();
  }

  /** Takes or queues a step. */
  step(playback: Playback, springs: Springs | undefined): void {
    const { tables, deviation, recovery } = this;
    recovery.prepare();
    const least = playback.leader?.motion.posed ? FAINT_ON_POSES : tables.coupling.jointMap ? FAINT_ON_JOINTS : FAINT;
    const faint = this.canSleep && deviation.amplitude < least;
    if (faint) this.simplified = false;
    this.queued = Boolean(springs?.count) || !(this.simplified || (faint && !playback.isBlendingPoses));
    if (this.queued) queueFullStep(tables, deviation, playback, recovery, springs);
    else stepLinearly(tables, deviation, recovery);
  }

  /** After the kernel has taken the step. */
  finishStep(): void {
    const { deviation, recovery } = this;
    if (this.queued) deviation.measureAmplitude();
    if (!(deviation.amplitude <= HARD_LIMIT)) {
      deviation.scale(HARD_LIMIT / deviation.amplitude || 0);
      this.rescues++;
    }
    this.sinceDisturbed += STEP;
    recovery.update(deviation);
    if (recovery.hasFailed) {
      this.reset();
      this.rescues++;
    }
    if (this.canSleep && this.sinceDisturbed > SLEEP_AFTER && deviation.amplitude < SLEEP_AMPLITUDE) this.reset();
  }

  /** Puts the body back on its reference motion. */
  reset(): void {
    this.deviation.scale(0);
    this.recovery.reset();
    this.simplified = false;
    this.awake = !this.canSleep;
  }

  serialize(archive: Archive): void {
    this.awake = archive.flag(this.awake);
    this.simplified = archive.flag(this.simplified);
    this.sinceDisturbed = archive.number(this.sinceDisturbed);
    this.deviation.serialize(archive);
    this.recovery.serialize(archive);
  }

  private wake(): void {
    this.awake = true;
    this.sinceDisturbed = 0;
  }
}
