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
import { Coupling } from '../../../shared/rig/coupling.js';
import { Pose } from '../../../shared/rig/pose.js';
import type { Heap } from '../base/heap.js';
import { Placement } from '../forces/placement.js';
import { linearModes } from '../step/linear-step.js';
import { measureRadius } from '../surface/probes.js';
import type { Asset, Motion } from './asset.js';
import { BoneFrames } from './bone-frames.js';
import { findMovableProbes, type Spread, spreadByArea, spreadByMass } from './spread.js';

/** Bodies stepped by one call of the kernel. Few enough that their state is still in the cache. */
const QUEUE_LENGTH = 64;
/** In rad/s. The controller brings slower modes back at about this rate, so they swing no further than it implies. */
const SLOWEST_RETURN = 2;
/** Energy in a fast mode can end up in the slowest, as when a column buckles, so it counts as this share of that. */
const LEAKED_SWING = 0.25;

/** An asset inside one simulation: its tables in the kernel's memory, and scratch that its bodies share. */
export class Model {
  readonly dynamics: Dynamics;
  readonly rank: number;
  /** Words from one vector to the next. */
  readonly stride: number;
  /** Whether anything but the scene carries the flesh. */
  readonly rigged: boolean;
  /** For each basis vector: how far the surface swings, as a share of size, for a unit of velocity. */
  readonly swing: Float64Array;
  readonly pose: Pose;
  readonly coupling: Coupling;
  /** See `linearModes`. */
  readonly modes: Float64Array;
  readonly byMass: Spread;
  readonly byArea: Spread;
  readonly movableProbes: Int32Array;
  /** That of a body which the game has not placed. */
  readonly placement: Placement;
  /** Scratch: a reduced position, deviation and force. */
  readonly deviation: Float64Array;
  readonly position: Float64Array;
  readonly force: Float64Array;
  /** Scratch: a matrix for each bone. */
  readonly boneScratch: Float64Array;
  private readonly probeRows: number;
  private readonly probeVectors: Float32Array;
  private readonly blocks: [number, number][] = [];
  private readonly at: Record<'asset' | 'gains' | 'queue' | 'probes' | 'z' | 'out', number>;
  private readonly frames = new Map<Motion, BoneFrames>();
  private readonly radii = new Map<Motion | undefined, number>();
  private probeView: Float32Array | undefined;
  private queued = 0;

  constructor(
    readonly asset: Asset,
    readonly heap: Heap,
  ) {
    const { dynamics, rank } = asset;
    const { gains, probes, rig } = dynamics;
    this.dynamics = dynamics;
    this.rank = rank;
    this.stride = roundUp(rank, 4);
    this.rigged = rig.nodes.length > 0;
    const swingOf = (k: number) => dynamics.reach[k] / Math.max(SLOWEST_RETURN, dynamics.frequencies[k]);
    this.swing = Float64Array.from(dynamics.reach, (_, k) => Math.max(swingOf(k), LEAKED_SWING * swingOf(0)));
    this.pose = new Pose(rig, dynamics);
    this.boneScratch = this.pose.bones.slice();
    this.coupling = new Coupling(rig, rank);
    this.modes = linearModes(dynamics);
    this.byMass = spreadByMass(dynamics);
    this.byArea = spreadByArea(dynamics);
    this.movableProbes = findMovableProbes(dynamics);
    this.placement = new Placement(this);
    this.deviation = new Float64Array(rank);
    this.position = new Float64Array(rank);
    this.force = new Float64Array(rank);
    this.probeVectors = new Float32Array(probes.positions.length);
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
      out: this.allocate(this.probeRows),
    };
  }

  gainAddress(index: number): number {
    return 4 * (this.at.gains + index * 2 * this.rank * this.stride);
  }

  /** Made at its first use, which overwrites `pose`. */
  framesOf(motion: Motion): BoneFrames {
    if (!this.frames.has(motion)) this.frames.set(motion, new BoneFrames(motion, this.pose));
    return this.frames.get(motion) as BoneFrames;
  }

  /** How far from the centre the surface gets in a clip or at rest, in units of size. The first call overwrites scratch. */
  radiusIn(motion: Motion | undefined): number {
    if (!this.radii.has(motion)) this.radii.set(motion, measureRadius(this, motion));
    return this.radii.get(motion) as number;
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

  /** U z at each probe, plus its place at rest if `points` is 1, in scratch that the next call overwrites. */
  displaceProbes(z: Float64Array, points: 0 | 1): Float32Array {
    const { floats, kernel } = this.heap;
    const { probeVectors, at } = this;
    for (let k = 0; k < z.length; k++) floats[at.z + k] = z[k];
    floats[at.z + z.length] = 1;
    kernel.combine(4 * at.probes, this.probeRows, this.rank + points, 4 * at.z, 4 * at.out);
    if (this.probeView?.buffer !== floats.buffer)
      this.probeView = floats.subarray(at.out, at.out + probeVectors.length);
    probeVectors.set(this.probeView);
    return probeVectors;
  }

  dispose(): void {
    for (const [at, length] of this.blocks.splice(0)) this.heap.free(at, length);
  }

  private allocate(length: number): number {
    const at = this.heap.allocate(length);
    this.blocks.push([at, length]);
    return at;
  }

  private uploadAsset(): number {
    const { rank, forms, frequencies, reach, damping } = this.dynamics;
    const upload = (numbers: Float32Array) => 4 * this.upload(numbers, numbers.length, numbers.length);
    const header = new Uint32Array(layout.ASSET_WORDS);
    header[layout.ASSET_RANK] = rank;
    header[layout.ASSET_FORMS] = paddedFormCount(forms, rank);
    header[layout.ASSET_STRESSED_MODES] = stressedPart(this.dynamics).modes;
    header[layout.ASSET_STRESSED_FORMS] = stressedPart(this.dynamics).forms;
    header[layout.ASSET_FREQUENCIES] = upload(frequencies);
    header[layout.ASSET_REACH] = upload(reach);
    header[layout.ASSET_TABLE] = upload(formTable(forms, rank));
    header[layout.ASSET_TILED_TABLE] = upload(tiledTable(this.dynamics));
    header[layout.ASSET_SCRATCH] = 4 * this.allocate(scratchWords(rank, header[layout.ASSET_FORMS]));
    const at = this.allocate(header.length);
    this.heap.words.set(header, at);
    this.heap.floats[at + layout.ASSET_DAMPING] = damping;
    return at;
  }

  /** Copies vectors of `length` numbers into the heap, `stride` words apart. */
  private upload(vectors: Float32Array, length: number, stride: number): number {
    const count = vectors.length / length;
    const at = this.allocate(count * stride);
    for (let i = 0; i < count; i++)
      this.heap.floats.set(vectors.subarray(i * length, (i + 1) * length), at + i * stride);
    return at;
  }
}
