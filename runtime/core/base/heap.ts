import { reserve, roundUp } from '../../../shared/kernels/embedded.js';
import type { StepKernel } from '../../../shared/kernels/kernel-interface.js';

/** Blocks start on a cache line. */
const ALIGNMENT_WORDS = 16;

/** Hands out the kernel's memory, in 4-byte words. The views change when it grows, so hold offsets, not views. */
export class Heap {
  floats = new Float32Array(0);
  words = new Uint32Array(0);
  /** Words in blocks that have not been freed. */
  used = 0;
  private top = ALIGNMENT_WORDS;
  /** By length. The lists never shrink, so that blocks can come and go in every frame without garbage. */
  private readonly freed = new Map<number, { blocks: number[]; count: number }>();

  constructor(readonly kernel: StepKernel) {}

  /** A zeroed block. */
  allocate(length: number): number {
    this.used += length;
    const spare = this.freed.get(length);
    let at = spare?.count ? spare.blocks[--spare.count] : undefined;
    if (at === undefined) {
      at = this.top;
      this.top += roundUp(length, ALIGNMENT_WORDS);
    }
    if (this.top > this.floats.length) {
      // A quarter more than is needed keeps growth rare.
      reserve(this.kernel.memory, this.top * 5);
      this.floats = new Float32Array(this.kernel.memory.buffer);
      this.words = new Uint32Array(this.kernel.memory.buffer);
    }
    this.floats.fill(0, at, at + length);
    return at;
  }

  free(at: number, length: number): void {
    const spare = this.freed.get(length) ?? { blocks: [], count: 0 };
    this.freed.set(length, spare);
    spare.blocks[spare.count++] = at;
    this.used -= length;
  }
}

/** A block of the heap as an array, which is made again when the heap has grown. */
export class HeapView {
  private whole: Float32Array | undefined = undefined;
  private view: Float32Array = new Float32Array(0);

  constructor(
    private readonly heap: Heap,
    private readonly at: number,
    private readonly length: number,
  ) {}

  get floats(): Float32Array {
    if (this.whole !== this.heap.floats) this.view = this.heap.floats.subarray(this.at, this.at + this.length);
    this.whole = this.heap.floats;
    return this.view;
  }
}
