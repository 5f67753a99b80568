import { ReducedForce } from './reduced-force.js';

/** The equation of motion z'' + D z' + R(z) = f in a basis, as plain data. */
export interface ReducedEquation {
  /** The energy whose gradient is R; see `quarticIndex`. */
  quartic: Float64Array;
  /** D, in 1/s. */
  damping: number;
  /** Of the basis, in rad/s. */
  frequencies: Float64Array;
}

/** The same, ready to be evaluated. */
export interface ReducedBody {
  force: ReducedForce;
  damping: number;
  /** Of the lowest mode, in rad/s. */
  frequency: number;
}

export function reducedBodyOf({ quartic, damping, frequencies }: ReducedEquation): ReducedBody {
  return { force: new ReducedForce(quartic, frequencies.length), damping, frequency: frequencies[0] };
}
