import type { ReducedForce } from './reduced-force.js';

export interface ReducedBody {
  force: ReducedForce;
  damping: number;
  /** Of the lowest mode, in rad/s. */
  frequency: number;
}
