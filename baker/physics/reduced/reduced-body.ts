import { ReducedForce } from './reduced-force.js';

/** The equation of motion z'' + D z' + R(z) = f in a basis, as plain data. */
export interface ReducedEquation {
  /** The energy whose gradient is R; see `quarticIndex`. */
  quartic: Float64Array;
  /** D, in 1/s: this for every mode, plus each one's own. */
  damping: number;
  modalDamping?: Float64Array;
  /** Of the basis, in rad/s. */
  frequencies: Float64Array;
}

/** The same, ready to be evaluated. */
export interface ReducedBody {
  force: ReducedForce;
  damping: number;
  modalDamping?: Float64Array;
  /** Of the lowest mode, in rad/s. */
  frequency: number;
}

export function reducedBodyOf({ quartic, damping, modalDamping, frequencies }: ReducedEquation): ReducedBody {
  return { force: new ReducedForce(quartic, frequencies.length), damping, modalDamping, frequency: frequencies[0] };
}

/** The diagonal of D. */
export function dampingsOf(
  { damping, modalDamping }: Pick<ReducedBody, 'damping' | 'modalDamping'>,
  rank: number,
): Float64Array {
  return Float64Array.from({ length: rank }, (_, k) => damping + (modalDamping?.[k] ?? 0));
}
