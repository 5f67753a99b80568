// One reduced body from the modes of a character's joints and those of its flesh. Neither acts on the other.
import { formEntry, formLength, pairIndex } from '../../../shared/algebra/strain-forms.js';
import { flatten, unflatten } from '../../../shared/algebra/vector.js';
import { range } from '../../base/collections.js';
import type { Cubic } from '../cubic/result.js';
import type { JointModes } from './joint-modes.js';

/** Where a mode of the whole comes from: its number among the flesh's, or among the joints'. The other is -1. */
export interface ModeSource {
  flesh: number;
  joints: number;
  /** In rad/s. */
  frequency: number;
}

/** Slowest first. */
export function orderModes(flesh: ArrayLike<number>, joints: number[]): ModeSource[] {
  return [
    ...Array.from(flesh, (frequency, k) => ({ flesh: k, joints: -1, frequency })),
    ...joints.map((frequency, k) => ({ flesh: -1, joints: k, frequency })),
  ].sort((a, b) => a.frequency - b.frequency);
}

/** Joins two tables that each have a column for each of their modes. A missing one is zeros. */
export function joinColumns(
  order: ModeSource[],
  rows: number,
  ofFlesh?: ArrayLike<number>,
  ofJoints?: ArrayLike<number>,
) {
  const entry = (table: ArrayLike<number> | undefined, row: number, k: number) =>
    table && k >= 0 ? table[(row * table.length) / rows + k] : 0;
  return Float32Array.from(
    range(rows).flatMap((row) =>
      order.map(({ flesh, joints }) => entry(ofFlesh, row, flesh) + entry(ofJoints, row, joints)),
    ),
  );
}

/** As `Dynamics.forms`: first one for each mode, then the flesh's further strains and the joints' hardening. */
export function joinForms(order: ModeSource[], cubic: Cubic | undefined, modes: JointModes | undefined): Float32Array {
  const widened = (form: ArrayLike<number>, rank: number, part: 'flesh' | 'joints') => {
    const whole = new Float64Array(formLength(order.length));
    for (const [a, first] of order.entries()) {
      for (const [b, second] of order.slice(0, a + 1).entries())
        if (first[part] >= 0 && second[part] >= 0)
          whole[pairIndex(a, b)] = formEntry(form, rank, 0, first[part], second[part]);
    }
    return whole;
  };
  const fleshRank = cubic?.equation.frequencies.length ?? 0;
  const ofFlesh = cubic
    ? unflatten(Float64Array.from(cubic.forms), formLength(fleshRank)).map((form) => widened(form, fleshRank, 'flesh'))
    : [];
  const hardening = modes?.hardening.map((form) => widened(form, modes.frequencies.length, 'joints')) ?? [];
  const own = order.map(({ flesh }) => ofFlesh[flesh] ?? new Float64Array(formLength(order.length)));
  return new Float32Array(flatten([...own, ...ofFlesh.slice(fleshRank), ...hardening]));
}
