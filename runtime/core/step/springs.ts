import * as layout from '../../../shared/kernels/layout.js';
import type { KernelAsset } from '../asset/kernel-asset.js';

/** Springs that the kernel solves with the step, in a block of the heap that a body holds for one advance. */
export class Springs {
  at = 0;
  count = 0;
  /** Of the next spring that is added. Fields, since V8 would allocate fractions that are passed. */
  gap = 0;
  stiffness = 0;
  private words = 0;

  constructor(private readonly kernel: KernelAsset) {}

  /** Makes room for at most `capacity`. */
  open(capacity: number): void {
    this.words = capacity * (layout.SPRING_HEADER_WORDS + this.kernel.stride);
    this.at = this.kernel.heap.allocate(this.words);
  }

  /** A spring that pulls `row · deviation` by `gap` from what it is for this deviation. Returns its word offset. */
  add(row: Float64Array, deviation: Float64Array, oneSided: boolean): number {
    const { floats } = this.kernel.heap;
    const spring = this.at + this.count++ * (layout.SPRING_HEADER_WORDS + this.kernel.stride);
    let target = this.gap;
    for (let k = 0; k < row.length; k++) {
      floats[spring + layout.SPRING_HEADER_WORDS + k] = row[k];
      target += row[k] * deviation[k];
    }
    floats[spring + layout.SPRING_STIFFNESS] = this.stiffness;
    floats[spring + layout.SPRING_TARGET] = target;
    floats[spring + layout.SPRING_LEAST_FORCE] = oneSided ? 0 : -Infinity;
    return spring;
  }

  /** Moves a spring's target on by `gap`. */
  shift(spring: number): void {
    this.kernel.heap.floats[spring + layout.SPRING_TARGET] += this.gap;
  }

  /** Its force in the last step. */
  force(spring: number): number {
    return this.kernel.heap.floats[spring + layout.SPRING_FORCE];
  }

  close(): void {
    if (this.words > 0) this.kernel.heap.free(this.at, this.words);
    this.words = this.count = 0;
  }
}
