import * as layout from '../../../shared/kernels/layout.js';
import { stressedPart } from '../../../shared/kernels/step-kernel.js';
import { STEP } from '../../../shared/newmark.js';
import type { AssetTables } from '../asset/asset-tables.js';
import type { Archive } from '../base/archive.js';

// Amplitudes are shares of size: about how far the surface would swing if the body were left alone.

/** Outside forces add no energy past this amplitude. StVK has inverted equilibria that a harder blow would reach. */
export const LARGEST_SWING = 0.45;

/** How much of an impulse a body takes: a factor, and the amplitude past which it adds no energy. */
export interface Dose {
  scale: number;
  limit: number;
}

/** How far one body is from its reference motion: its block of the kernel's memory, as `layout.ts` describes it. */
export class Deviation {
  /** After the last step or impulse. */
  amplitude = 0;
  /** The squared amplitude of the last impulse by itself, and before it. Fields, since V8 would allocate a returned fraction. */
  addedEnergy = 0;
  energyBefore = 0;
  /** The block's word offset. */
  readonly at: number;
  private readonly words: number;

  constructor(private readonly tables: AssetTables) {
    const { stride, heap } = tables.kernel;
    this.words = layout.HEADER_WORDS + layout.STRESS * stride + stressedPart(tables.dynamics).forms;
    this.at = heap.allocate(this.words);
  }

  /** Whether anything of it shows yet. */
  get hasMoved(): boolean {
    return this.tables.kernel.heap.floats[this.vector(layout.DEVIATION)] !== 0;
  }

  /** The word offset of one of its vectors. */
  vector(which: number): number {
    return this.at + layout.HEADER_WORDS + which * this.tables.kernel.stride;
  }

  /** Writes the deviation now, which the end of the last step is `ahead` of by so many seconds. */
  read({ ahead }: { ahead: number }, out: Float64Array): Float64Array {
    const { floats } = this.tables.kernel.heap;
    const now = this.vector(layout.DEVIATION);
    const before = this.vector(layout.PREVIOUS_DEVIATION);
    const share = ahead / STEP;
    for (let k = 0; k < out.length; k++) out[k] = floats[now + k] + share * (floats[before + k] - floats[now + k]);
    return out;
  }

  /**
   * Takes `scale × push` as an impulse, or as much of it as keeps the amplitude within `limit`. It acts as a force
   * during the next step: a sudden velocity in modes that are too fast for the step would leak into the slow ones.
   * False if there is no push.
   */
  addImpulse(push: Float64Array, { scale, limit }: Dose): boolean {
    const { swing, kernel } = this.tables;
    const { floats } = kernel.heap;
    const velocity = this.vector(layout.VELOCITY);
    const pending = this.vector(layout.IMPULSE);
    let own = 0;
    let along = 0;
    for (let k = 0; k < swing.length; k++) {
      const change = scale * push[k] * swing[k];
      own += change * change;
      along += change * (floats[velocity + k] + floats[pending + k]) * swing[k];
    }
    if (!(own > 0 && own < Infinity)) return false;
    const before = this.amplitude * this.amplitude;
    const room = Math.max(0, limit * limit - before);
    const share = Math.min(1, (Math.sqrt(along * along + own * room) - along) / own);
    for (let k = 0; k < swing.length; k++) floats[pending + k] += share * scale * push[k];
    this.energyBefore = before;
    this.addedEnergy = share * share * own;
    this.amplitude = Math.sqrt(Math.max(0, before + 2 * share * along + this.addedEnergy));
    return true;
  }

  /** Brings `amplitude` up to date after the kernel's step. */
  measureAmplitude(): void {
    const { swing, dynamics, kernel } = this.tables;
    const { floats } = kernel.heap;
    const position = this.vector(layout.DEVIATION);
    const velocity = this.vector(layout.VELOCITY);
    let sum = 0;
    for (let k = 0; k < swing.length; k++) {
      const displaced = floats[position + k] * dynamics.reach[k];
      const coming = floats[velocity + k] * swing[k];
      sum += displaced * displaced + coming * coming;
    }
    this.amplitude = Math.sqrt(sum);
  }

  /** A factor of 0 clears it, even of numbers that are not finite. */
  scale(factor: number): void {
    const { floats } = this.tables.kernel.heap;
    const end = this.at + this.words;
    for (let i = this.vector(layout.DEVIATION); i < end; i++) floats[i] = factor === 0 ? 0 : floats[i] * factor;
    this.amplitude = factor === 0 ? 0 : this.amplitude * factor;
  }

  serialize(archive: Archive): void {
    this.amplitude = archive.number(this.amplitude);
    archive.span(this.tables.kernel.heap.floats, this.vector(layout.DEVIATION), this.at + this.words);
  }

  dispose(): void {
    this.tables.kernel.heap.free(this.at, this.words);
  }
}
