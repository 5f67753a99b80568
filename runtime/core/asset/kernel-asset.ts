import type { Dynamics } from '../../../shared/format/dynamics.js';
import { roundUp } from '../../../shared/kernels/embedded.js';
import * as layout from '../../../shared/kernels/layout.js';
import {
  formTable,
  paddedFormCount,
  scratchWords,
  stressedPart,
  tiledTable,
} from '../../../shared/kernels/step-kernel.js';
import { type Heap, HeapView } from '../base/heap.js';

/** Bodies stepped by one call of the kernel. Few enough that their state is still in the cache. */
const QUEUE_LENGTH = 64;

/** An asset's tables in the kernel's memory, and the calls of the kernel that use them. */
export class KernelAsset {
  /** Words from one vector to the next. */
  readonly stride: number;
  private readonly probeRows: number;
  /** The word offset and length of each block of the heap that it holds. */
  private readonly blocks: [number, number][] = [];
  private readonly at: Record<'asset' | 'gains' | 'queue' | 'probes' | 'z' | 'out', number>;
  private readonly probeView: HeapView;
  private queued = 0;

  constructor(
    private readonly dynamics: Dynamics,
    readonly heap: Heap,
  ) {
    const { gains, probes, rank } = dynamics;
    this.stride = roundUp(rank, 4);
    this.probeRows = roundUp(probes.positions.length, 16);
    this.at = {
      asset: this.uploadAsset(),
      gains: this.upload(gains, rank, this.stride),
      probes: this.upload(
        Float32Array.from([...probes.basis, ...probes.positions]),
        probes.positions.length,
        this.probeRows,
      ),
      queue: this.allocate(QUEUE_LENGTH),
      z: this.allocate(rank + 1),
      out: this.allocate(this.probeRows + 1),
    };
    this.probeView = new HeapView(heap, this.at.out, probes.positions.length);
  }

  gainAddress(index: number): number {
    return 4 * (this.at.gains + index * 2 * this.dynamics.rank * this.stride);
  }

  /** Has the body at this word offset stepped, by the next `flush` at the latest. */
  enqueue(body: number): void {
    this.heap.words[this.at.queue + this.queued++] = 4 * body;
    if (this.queued === QUEUE_LENGTH) this.flush();
  }

  flush(): void {
    if (this.queued === 0) return;
    this.heap.kernel.step(4 * this.at.asset, 4 * this.at.queue, this.queued);
    this.queued = 0;
  }

  /** Writes what the morph targets do for z at each probe, plus its place at rest if `points` is 1. */
  displaceProbes(z: Float64Array, points: 0 | 1, out: Float32Array): Float32Array {
    this.combineProbes(z, points);
    out.set(this.probeView.floats);
    return out;
  }

  /** The same, left in the kernel's memory at the byte address that it returns. */
  combineProbes(z: Float64Array, points: 0 | 1): number {
    const { floats, kernel } = this.heap;
    const { at } = this;
    const count = this.dynamics.probes.basis.length > 0 ? z.length : 0;
    for (let k = 0; k < count; k++) floats[at.z + k] = z[k];
    floats[at.z + count] = 1;
    kernel.combine(4 * at.probes, this.probeRows, count + points, 4 * at.z, 4 * at.out);
    return 4 * at.out;
  }

  dispose(): void {
    for (const [at, length] of this.blocks.splice(0)) this.heap.free(at, length);
  }

  /** Returns the word offset of a zeroed block, which lasts as long as the asset. */
  allocate(length: number): number {
    const at = this.heap.allocate(length);
    this.blocks.push([at, length]);
    return at;
  }

  private uploadAsset(): number {
    const { rank, forms, frequencies, reach, damping, modalDamping = new Float32Array(rank) } = this.dynamics;
    const upload = (numbers: Float32Array) => 4 * this.upload(numbers, numbers.length, numbers.length);
    const header = new Uint32Array(layout.ASSET_WORDS);
    header[layout.ASSET_RANK] = rank;
    header[layout.ASSET_FORMS] = paddedFormCount(forms, rank);
    header[layout.ASSET_STRESSED_MODES] = stressedPart(this.dynamics).modes;
    header[layout.ASSET_STRESSED_FORMS] = stressedPart(this.dynamics).forms;
    header[layout.ASSET_FREQUENCIES] = upload(frequencies);
    header[layout.ASSET_REACH] = upload(reach);
    header[layout.ASSET_MODAL_DAMPING] = 4 * this.upload(modalDamping, rank, this.stride);
    header[layout.ASSET_TABLE] = upload(formTable(forms, rank));
    header[layout.ASSET_TILED_TABLE] = upload(tiledTable(this.dynamics));
    header[layout.ASSET_SCRATCH] = 4 * this.allocate(scratchWords(rank, header[layout.ASSET_FORMS]));
    const at = this.allocate(header.length);
    this.heap.words.set(header, at);
    this.heap.floats[at + layout.ASSET_DAMPING] = damping;
    return at;
  }

  /** Copies vectors of `length` numbers into the heap, `stride` words apart. */
  upload(vectors: Float32Array, length: number, stride: number): number {
    const count = vectors.length / length;
    const at = this.allocate(count * stride);
    for (let i = 0; i < count; i++)
      this.heap.floats.set(vectors.subarray(i * length, (i + 1) * length), at + i * stride);
    return at;
  }
}
