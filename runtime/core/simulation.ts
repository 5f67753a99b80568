import { createStepKernel, type StepKernel } from '../../shared/kernels/step-kernel.js';
import { STEP } from '../../shared/newmark.js';
import { Asset } from './asset.js';
import { Body, type Host } from './body.js';
import { checkNumber } from './checks.js';
import { Heap } from './heap.js';
import { Model } from './model.js';

export interface SimulationOptions {
  /** Whether bodies on their baked motion skip their steps. True by default. */
  sleep?: boolean;
  /** Whether to use WebAssembly SIMD where it exists. True by default; without it a step is some 20 times slower. */
  simd?: boolean;
}

/** Every body is back on its motion after this many seconds, so a longer advance needs no steps. */
const LONGEST_ADVANCE = 4;
/** Frame times that sum to whole steps must not gain a step from rounding. */
const TIME_SLACK = 1e-9;

interface Group {
  model: Model;
  bodies: Body[];
}

/**
 * Steps bodies, in batches by asset.
 *
 * @example
 * const simulation = await Simulation.create();
 * const body = simulation.add(readAsset(bytes));
 * body.play('Run');
 * simulation.advance(1 / 60);
 */
export class Simulation {
  /** Whether the SIMD kernel is in use. */
  readonly simd: boolean;
  private readonly heap: Heap;
  private readonly groups: Group[] = [];
  private readonly host: { -readonly [Key in keyof Host]: Host[Key] };

  static async create({ sleep = true, simd = true }: SimulationOptions = {}): Promise<Simulation> {
    return new Simulation(await createStepKernel(simd), sleep);
  }

  private constructor(kernel: StepKernel, sleep: boolean) {
    this.simd = kernel.simd;
    this.heap = new Heap(kernel);
    this.host = { ahead: 0, sleep, remove: (body) => this.forget(body) };
  }

  /** Adds a body in the rest pose. */
  add(asset: Asset): Body {
    if (!(asset instanceof Asset)) throw new TypeError('asset must be what readAsset returned.');
    let group = this.groups.find(({ model }) => model.asset === asset);
    if (!group) {
      group = { model: new Model(asset, this.heap), bodies: [] };
      this.groups.push(group);
    }
    const body = new Body(group.model, this.host);
    group.bodies.push(body);
    return body;
  }

  /** Moves time on by any amount. Steps have a fixed length; what bodies report is interpolated between them. */
  advance(seconds: number): void {
    checkNumber('seconds', seconds, 0);
    if (seconds === 0) return;
    const skipped = seconds > LONGEST_ADVANCE;
    const behind = skipped ? 0 : seconds - this.host.ahead;
    const steps = Math.max(0, Math.ceil((behind - TIME_SLACK) / STEP));
    this.host.ahead = Math.max(0, steps * STEP - behind);
    for (let g = 0; g < this.groups.length; g++) {
      const { model, bodies } = this.groups[g];
      for (let i = 0; i < bodies.length; i++) bodies[i].begin(seconds);
      for (let left = steps - 1; left >= 0; left--) step(model, bodies, this.host.ahead - left * STEP);
      for (let i = 0; i < bodies.length; i++) bodies[i].end(skipped);
    }
  }

  /** Disposes every body. */
  dispose(): void {
    for (const body of this.groups.flatMap((group) => group.bodies).reverse()) body.dispose();
  }

  private forget(body: Body): void {
    const index = this.groups.findIndex(({ model }) => model.asset === body.asset);
    const { model, bodies } = this.groups[index];
    bodies.splice(bodies.lastIndexOf(body), 1);
    if (bodies.length > 0) return;
    model.dispose();
    this.groups.splice(index, 1);
  }
}

/** One step of the awake bodies, which ends `offset` seconds after the advance does. */
function step(model: Model, bodies: Body[], offset: number): void {
  for (let i = 0; i < bodies.length; i++) if (bodies[i].state.awake) bodies[i].prepare(offset);
  model.flush();
  for (let i = 0; i < bodies.length; i++) if (bodies[i].state.awake) bodies[i].state.settle();
}
