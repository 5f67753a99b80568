import { STEP } from '../../../shared/newmark.js';
import type { Archive } from '../base/archive.js';

/**
 * Turns forces that act for frames of any length into forces for fixed steps. Steps run ahead of the frames, so a step
 * assumes that the force goes on, and the next one makes up the difference. A steady force is then steady at any frame
 * rate, and no momentum is lost.
 */
export class ForceAccumulator {
  /** The reduced force during the coming advance. */
  readonly force: Float64Array;
  /** Momentum applied and not yet handed to a step. */
  private readonly momentum: Float64Array;
  private forced = false;
  /** Whether the next step gets a force. */
  pending = false;

  constructor(rank: number) {
    this.force = new Float64Array(rank);
    this.momentum = new Float64Array(rank);
  }

  add(force: Float64Array): void {
    for (let k = 0; k < force.length; k++) this.force[k] += force[k];
    this.forced = true;
  }

  open(seconds: number): void {
    if (!this.forced) return;
    for (let k = 0; k < this.force.length; k++) this.momentum[k] += seconds * this.force[k];
    this.pending = true;
  }

  /** The force for the step that ends `offset` seconds after this advance does, written to `out`; or none. */
  take({ offset }: { offset: number }, out: Float64Array): Float64Array | undefined {
    if (!this.pending) return undefined;
    for (let k = 0; k < out.length; k++) {
      out[k] = (this.momentum[k] + offset * this.force[k]) / STEP;
      this.momentum[k] = -offset * this.force[k];
    }
    this.pending = this.forced;
    return out;
  }

  close(): void {
    if (this.forced) this.force.fill(0);
    this.forced = false;
  }

  serialize(archive: Archive): void {
    archive.span(this.force);
    archive.span(this.momentum);
    this.forced = archive.flag(this.forced);
    this.pending = archive.flag(this.pending);
  }

  clear(): void {
    this.close();
    this.momentum.fill(0);
    this.pending = false;
  }
}
