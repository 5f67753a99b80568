import type { Probes, Rig } from '../../../shared/format/dynamics.js';
import type { Basis } from '../../physics/reduced/basis.js';

/** What the basis stage hands on. */
export interface Reduced {
  basis: Basis;
  /** The basis at the surface's vertices, and the longest displacement of each vector. */
  visibleBasis: Float32Array[];
  reach: Float32Array;
  probes: Probes;
  rig: Rig;
}
