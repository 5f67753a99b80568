import { STEP } from '../../../shared/newmark.js';
import type { Tape } from '../base/archive.js';

/**
 * Turns forces that act for frames of any length into forces for fixed steps. Steps run ahead of the frames, so a step
 * assumes that the force goes on, and the next one settles the difference. A steady force is then steady at any frame
 * rate, and no momentum is lost.
 */
export class ForceLedger {
  /** The reduced force during the coming advance. */
  readonly force: Float64Array;
  /** Momentum applied and not yet handed to a step. */
  private readonly balance: Float64Array;
  private forced = false;
  /** Whether the next step gets a force. */
  owing = false;

  constructor(rank: number) {
    this.force = new Float64Array(rank);
    this.balance = new Float64Array(rank);
  }

  add(force: Float64Array): void {
    for (let k = 0; k < force.length; k++) this.force[k] += force[k];
    this.forced = true;
  }

  open(seconds: number): void {
    if (!this.forced) return;
    for (let k = 0; k < this.force.length; k++) this.balance[k] += seconds * this.force[k];
    this.owing = true;
  }

  /** The force for the step that ends `offset` seconds after this advance does, written to `out`; or none. */
  draw(offset: number, out: Float64Array): Float64Array | undefined {
    if (!this.owing) return undefined;
    for (let k = 0; k < out.length; k++) {
      out[k] = (this.balance[k] + offset * this.force[k]) / STEP;
      this.balance[k] = -offset * this.force[k];
    }
    this.owing = this.forced;
    return out;
  }

  close(): void {
    if (this.forced) this.force.fill(0);
    this.forced = false;
  }

  exchange(tape: Tape): void {
    tape.span(this.force);
    tape.span(this.balance);
    this.forced = tape.flag(this.forced);
    this.owing = tape.flag(this.owing);
  }

  clear(): void {
    this.close();
    this.balance.fill(0);
    this.owing = false;
  }
}
