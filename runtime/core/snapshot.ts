import { Archive } from './base/archive.js';
import type { SimulationContext } from './body/context.js';
import type { BodyGroup, Instance } from './body/instance.js';

/**
 * A simulation's state at one moment, in memory. Made by `Simulation.snapshot`.
 *
 * @example
 * const snapshot = simulation.snapshot();
 * simulation.advance(0.5);
 * simulation.restore(snapshot); // half a second back
 */
export class Snapshot {
  private readonly archive = new Archive();
  private readonly instances: Instance[] = [];
  /** Where each body's state ends on the archive, so that a disposed one can be skipped. */
  private readonly ends: number[] = [];
  private context: SimulationContext | undefined;

  /** @internal */
  record(context: SimulationContext, groups: readonly BodyGroup[]): this {
    this.context = context;
    this.serializeShared(context, this.archive.rewind(false));
    let count = 0;
    for (const { all } of groups) {
      for (const instance of all) {
        instance.serialize(this.archive);
        this.archive.mark(this.ends, count);
        this.instances[count++] = instance;
      }
    }
    this.instances.length = count;
    return this;
  }

  /** @internal */
  restore(context: SimulationContext): void {
    if (context !== this.context) throw new RangeError('snapshot must be one of this simulation.');
    this.serializeShared(context, this.archive.rewind(true));
    for (const [i, instance] of this.instances.entries()) {
      if (instance.state.disposed) this.archive.skipTo(this.ends, i);
      else {
        instance.serialize(this.archive);
        instance.enlist();
      }
    }
  }

  private serializeShared(context: SimulationContext, archive: Archive): void {
    context.now = archive.number(context.now);
    context.ahead = archive.number(context.ahead);
    context.environment.serialize(archive);
  }
}
