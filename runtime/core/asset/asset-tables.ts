import type { Dynamics } from '../../../shared/format/dynamics.js';
import { BETA, GAMMA, STEP } from '../../../shared/newmark.js';
import { MATRIX } from '../../../shared/rig/affine.js';
import { Coupling } from '../../../shared/rig/coupling.js';
import { Pose } from '../../../shared/rig/pose.js';
import type { Heap } from '../base/heap.js';
import type { Asset, PlayableClip } from './asset.js';
import { BoneFrames } from './bone-frames.js';
import { KernelAsset } from './kernel-asset.js';
import { findMovableProbes, type Spread, spreadByArea, spreadByMass } from './spread.js';

/** In rad/s. The controller brings slower modes back at about this rate, so they swing no further than it implies. */
const SLOWEST_RETURN = 2;
/** Energy in a fast mode can end up in the slowest, as when a column buckles, so it counts as this share of that. */
const LEAKED_SWING = 0.25;

/** For each mode in `AssetTables.modes`. */
export const MODE_NUMBERS = 5;

function swingsOf({ reach, frequencies }: Dynamics): Float64Array {
  const swingOf = (k: number) => reach[k] / Math.max(SLOWEST_RETURN, frequencies[k]);
  return Float64Array.from(reach, (_, k) => Math.max(swingOf(k), LEAKED_SWING * swingOf(0)));
}

function linearModes({ rank, frequencies, damping: shared, modalDamping, gains }: Dynamics): Float64Array {
  const modes = new Float64Array(MODE_NUMBERS * rank);
  for (let k = 0; k < rank; k++) {
    const stiffness = frequencies[k] * frequencies[k];
    const damping = shared + (modalDamping?.[k] ?? 0);
    const mass = 1 + damping * GAMMA * STEP + stiffness * BETA * STEP * STEP;
    modes.set([stiffness, 1 / mass, gains[k * rank + k], gains[(rank + k) * rank + k], damping], MODE_NUMBERS * k);
  }
  return modes;
}

/** What one simulation derives from an asset, and all of its bodies read. */
export class AssetTables {
  readonly dynamics: Dynamics;
  readonly rank: number;
  readonly kernel: KernelAsset;
  /** Whether anything but the scene carries the flesh. */
  readonly rigged: boolean;
  readonly coupling: Coupling;
  /** For each basis vector: how far the surface swings, as a share of size, for a unit of velocity. */
  readonly swing: Float64Array;
  /** For each mode: its stiffness, the inverse of its effective mass, the rest pose's two gains, and its damping. */
  readonly modes: Float64Array;
  readonly byMass: Spread;
  readonly byArea: Spread;
  readonly movableProbes: Int32Array;
  /** The word offset of room for a blend of `BoneFrames`. */
  readonly blended: number;
  private readonly frames = new Map<PlayableClip, BoneFrames>();

  constructor(
    readonly asset: Asset,
    heap: Heap,
  ) {
    const { dynamics, rank } = asset;
    this.dynamics = dynamics;
    this.rank = rank;
    this.kernel = new KernelAsset(dynamics, heap);
    this.blended = this.kernel.allocate(MATRIX * dynamics.rig.bones.length);
    this.rigged = dynamics.rig.nodes.length > 0;
    this.coupling = new Coupling(dynamics.rig, rank);
    this.swing = swingsOf(dynamics);
    this.modes = linearModes(dynamics);
    this.byMass = spreadByMass(dynamics);
    this.byArea = spreadByArea(dynamics);
    this.movableProbes = findMovableProbes(dynamics, this.coupling, this.createPose());
  }

  /** A rest pose of the asset's rig. */
  createPose(): Pose {
    return new Pose(this.dynamics.rig, this.dynamics);
  }

  /** Made at its first use. */
  framesOf(clip: PlayableClip): BoneFrames {
    if (!this.frames.has(clip)) this.frames.set(clip, new BoneFrames(clip, this.createPose(), this.kernel));
    return this.frames.get(clip) as BoneFrames;
  }
}
