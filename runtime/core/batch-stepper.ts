import { STEP } from '../../shared/newmark.js';
import type { SimulationContext } from './body/context.js';
import type { BodyGroup, Instance } from './body/instance.js';

/** Bodies taken through a whole advance together. Few enough that their state stays in the cache. */
const CHUNK = 32;
/** Under a budget, bodies are ordered into this many bands of distance, each half as far again as the last. */
const BANDS = 20;

/** Takes the busy bodies of each group through an advance, within a budget of time if there is one. */
export class BatchStepper {
  /** Milliseconds that a simplified body takes for each step, as last measured. */
  private simpleCost = 0.001;
  private readonly starts = new Int32Array(BANDS + 1);
  private readonly ordered: (Instance | undefined)[] = [];

  constructor(private readonly context: SimulationContext) {}

  /** `deadline` is a reading of `performance.now()`, or infinite. */
  advance(group: BodyGroup, seconds: number, steps: number, deadline: number): void {
    const { busy, tables } = group;
    const count = group.busyCount;
    const timed = deadline < Infinity && steps > 0;
    if (timed) this.orderByDistance(group);
    let hurried = false;
    let kept = 0;
    for (let first = 0; first < count; first += CHUNK) {
      const end = Math.min(count, first + CHUNK);
      const started = timed ? performance.now() : 0;
      hurried ||= timed && started + (count - first) * steps * this.simpleCost > deadline;
      const late = timed && started > deadline;
      for (let i = first; i < end; i++) {
        if (hurried) busy[i].state.integrator.simplified = true;
        // Out of time: a wobble that does not show yet is dropped.
        if (late && !busy[i].state.integrator.deviation.hasMoved) busy[i].reset();
        else busy[i].begin(seconds, steps > 0);
      }
      for (let left = steps - 1; left >= 0; left--) {
        this.context.offset = this.context.ahead - left * STEP;
        for (let i = first; i < end; i++) busy[i].step();
        this.context.offset = 0;
        tables.kernel.flush();
        for (let i = first; i < end; i++) if (busy[i].state.integrator.awake) busy[i].state.integrator.finishStep();
      }
      for (let i = first; i < end; i++) if (busy[i].end()) busy[kept++] = busy[i];
      if (hurried && !late)
        this.simpleCost += 0.02 * ((performance.now() - started) / (steps * (end - first)) - this.simpleCost);
    }
    group.busyCount = kept;
  }

  /** Nearest first, by a counting sort, which keeps the order within a band. */
  private orderByDistance({ busy, busyCount }: BodyGroup): void {
    const { starts, ordered } = this;
    starts.fill(0);
    for (let i = 0; i < busyCount; i++) starts[bandOf(busy[i]) + 1]++;
    for (let band = 0; band < BANDS; band++) starts[band + 1] += starts[band];
    for (let i = 0; i < busyCount; i++) ordered[i] = busy[i];
    for (let i = 0; i < busyCount; i++) {
      const instance = ordered[i] as Instance;
      busy[starts[bandOf(instance)]++] = instance;
      ordered[i] = undefined;
    }
  }
}

function bandOf({ distance }: Instance): number {
  let band = 0;
  for (let limit = 1; limit < distance && band < BANDS - 1; limit *= 1.5) band++;
  return band;
}
