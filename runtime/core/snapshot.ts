import { Tape } from './base/archive.js';
import type { Group, Host, Instance } from './instance.js';

/** A simulation's state at one moment, in memory. Made by `Simulation.snapshot`. */
export class Snapshot {
  private readonly tape = new Tape();
  private readonly instances: Instance[] = [];
  /** Where each body's state ends on the tape, so that a disposed one can be skipped. */
  private readonly ends: number[] = [];
  private host: Host | undefined;

  /** @internal */
  record(host: Host, groups: readonly Group[]): this {
    this.host = host;
    this.exchangeShared(host, this.tape.rewind(false));
    let count = 0;
    for (const { all } of groups) {
      for (const instance of all) {
        instance.exchange(this.tape);
        this.tape.mark(this.ends, count);
        this.instances[count++] = instance;
      }
    }
    this.instances.length = count;
    return this;
  }

  /** @internal */
  restore(host: Host): void {
    if (host !== this.host) throw new RangeError('snapshot must be one of this simulation.');
    this.exchangeShared(host, this.tape.rewind(true));
    for (const [i, instance] of this.instances.entries()) {
      if (instance.disposed) this.tape.skipTo(this.ends, i);
      else {
        instance.exchange(this.tape);
        instance.enlist();
      }
    }
  }

  private exchangeShared(host: Host, tape: Tape): void {
    host.now = tape.number(host.now);
    host.ahead = tape.number(host.ahead);
    host.environment.exchange(tape);
  }
}
