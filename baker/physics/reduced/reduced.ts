import type { Probes, Rig } from '../../../shared/format/dynamics.js';
import type { Basis } from './basis.js';

/** A basis, and what it does to the surface and the rig. */
export interface Reduced {
  basis: Basis;
  /** The basis at the surface's vertices, and the longest displacement of each vector. */
  visibleBasis: Float32Array[];
  reach: Float32Array;
  probes: Probes;
  rig: Rig;
  /** How much each cage vertex counts when bones are fitted to the flesh. */
  fitWeights?: Float64Array;
  /** Where joints show the motion: the morph targets for the rest of it. Otherwise those are `visibleBasis`. */
  targets?: {
    shapes: Float32Array[];
    /** As `Dynamics.weightMix`. */
    mix: Float32Array;
    /** The furthest that joints and targets draw a key from its pose, as a share of size. */
    keyError: number;
  };
}
