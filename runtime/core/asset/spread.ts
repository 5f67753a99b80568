import { type Dynamics, PROBE_INFLUENCES } from '../../../shared/format/dynamics.js';
import type { Coupling } from '../../../shared/rig/coupling.js';
import type { Pose } from '../../../shared/rig/pose.js';
import { moveProbes } from '../../../shared/rig/probe-skin.js';

/** How a push that is the same everywhere enters a body. */
export interface Spread {
  /** [bone][axis][basis vector], of the morph targets. Empty if there are none. */
  rows: Float64Array;
  /** For each bone: (x, y, z, 1) of where the push acts on it at rest, times its share of the whole. */
  places: Float64Array[];
}

/** As gravity does. */
export function spreadByMass({ rig, rank }: Dynamics): Spread {
  return {
    rows: Float64Array.from(
      { length: rig.inertia.length / 4 },
      (_, i) => rig.inertia[(4 * Math.floor(i / rank) + 3) * rank + (i % rank)],
    ),
    places: rig.bones.map((_, bone) => Float64Array.from(rig.moments.subarray(4 * bone, 4 * bone + 4))),
  };
}

/** As wind does, which moves thin parts most. */
export function spreadByArea({ rig, probes }: Dynamics): Spread {
  const { length } = probes.positions;
  const rank = probes.basis.length / length;
  const rows = new Float64Array(3 * rig.bones.length * rank);
  const places = rig.bones.map(() => new Float64Array(4));
  for (const [i, bone] of probes.bones.entries()) {
    const [probe, share] = [Math.floor(i / PROBE_INFLUENCES), (3 * probes.weights[i]) / length];
    places[bone][3] += share;
    for (let axis = 0; axis < 3; axis++) {
      places[bone][axis] += share * probes.positions[3 * probe + axis];
      for (let k = 0; k < rank; k++)
        rows[(3 * bone + axis) * rank + k] += share * probes.basis[k * length + 3 * probe + axis];
    }
  }
  return { rows, places };
}

/** A probe that gives less than this share of what the softest one gives is as good as pinned. */
const LEAST_GIVE = 0.08;
/** A z small enough for the joints to follow it linearly. */
const NUDGE = 1e-4;

/** The probes that a contact can move in the rest pose. */
export function findMovableProbes({ probes, frequencies, rank }: Dynamics, coupling: Coupling, rest: Pose): Int32Array {
  const { length } = probes.positions;
  const compliances = new Float64Array(length / 3);
  for (const [k, frequency] of frequencies.entries()) {
    const moved = new Float32Array(length);
    moved.set(probes.basis.subarray(k * length, (k + 1) * length));
    if (coupling.jointMap) {
      for (let i = 0; i < length; i++) moved[i] *= NUDGE;
      moveProbes(probes, coupling, rest, new Float64Array(rank).with(k, NUDGE), moved);
    }
    for (const [i, value] of moved.entries())
      compliances[Math.floor(i / 3)] += (value / frequency) * (value / frequency);
  }
  // The tip of a jointed tail is so soft that the chest would seem pinned beside it, so there the median counts.
  const sorted = compliances.toSorted();
  const least = LEAST_GIVE * LEAST_GIVE * sorted[coupling.jointMap ? sorted.length >> 1 : sorted.length - 1];
  return Int32Array.from(compliances.keys()).filter((probe) => compliances[probe] > least);
}
