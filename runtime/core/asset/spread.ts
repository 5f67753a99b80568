import { type Dynamics, PROBE_INFLUENCES } from '../../../shared/format/dynamics.js';

/** How a push that is the same everywhere enters a body. */
export interface Spread {
  /** [bone][axis][basis vector]. */
  rows: Float64Array;
  /** Of the whole push, for each bone. */
  shares: Float64Array;
}

/** As gravity does. */
export function spreadByMass({ rig, rank }: Dynamics): Spread {
  return {
    rows: Float64Array.from(
      { length: 3 * rig.bones.length * rank },
      (_, i) => rig.inertia[(4 * Math.floor(i / rank) + 3) * rank + (i % rank)],
    ),
    shares: Float64Array.from(rig.bones, (_, bone) => rig.moments[4 * bone + 3]),
  };
}

/** As wind does, which moves thin parts most. */
export function spreadByArea({ rig, rank, probes }: Dynamics): Spread {
  const { length } = probes.positions;
  const rows = new Float64Array(3 * rig.bones.length * rank);
  const shares = new Float64Array(rig.bones.length);
  for (const [i, bone] of probes.bones.entries()) {
    const [probe, share] = [Math.floor(i / PROBE_INFLUENCES), (3 * probes.weights[i]) / length];
    shares[bone] += share;
    for (let axis = 0; axis < 3; axis++) {
      for (let k = 0; k < rank; k++)
        rows[(3 * bone + axis) * rank + k] += share * probes.basis[k * length + 3 * probe + axis];
    }
  }
  return { rows, shares };
}

/** A probe that gives less than this share of what the softest one gives is as good as pinned. */
const LEAST_GIVE = 0.08;

/** The probes that a contact can move. */
export function findMovableProbes({ probes, frequencies }: Dynamics): Int32Array {
  const { length } = probes.positions;
  const compliances = new Float64Array(length / 3);
  for (const [i, value] of probes.basis.entries()) {
    const give = value / frequencies[Math.floor(i / length)];
    compliances[Math.floor((i % length) / 3)] += give * give;
  }
  const least = LEAST_GIVE * LEAST_GIVE * compliances.reduce((a, b) => Math.max(a, b));
  return Int32Array.from(compliances.keys()).filter((probe) => compliances[probe] > least);
}
