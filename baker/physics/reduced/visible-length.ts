import { combine } from '../../../shared/algebra/vector.js';
import type { Probes } from '../../../shared/format/dynamics.js';
import { Coupling } from '../../../shared/rig/coupling.js';
import { type NodeTrack, Pose } from '../../../shared/rig/pose.js';
import { longestVector, moveProbes } from '../../../shared/rig/probe-skin.js';
import { range } from '../../base/collections.js';
import type { Surface } from '../../model/surface/surface.js';
import type { Reduced } from './reduced.js';

/** What the morph targets do at the probes. */
function probeDisplacer({ basis, positions }: Probes): (z: Float64Array) => Float32Array {
  const columns = range(basis.length / positions.length).map((k) =>
    Float64Array.from(basis.subarray(k * positions.length, (k + 1) * positions.length)),
  );
  return (z) => (columns.length > 0 ? new Float32Array(combine(columns, z)) : new Float32Array(positions.length));
}

/** Measures how far the drawn surface moves, as a share of size, for a change of z at a time of the rig's `tracks`. `allowed` is as for `JointMap.solve`. */
export function visibleLengthOf(
  { skeleton, frame }: Surface,
  { probes, rig, reach }: Reduced,
  { tracks, allowed }: { tracks: NodeTrack[]; allowed?: Uint8Array },
): (change: Float64Array, time: number) => number {
  const pose = new Pose(skeleton, frame);
  const coupling = new Coupling(rig, reach.length);
  const displace = probeDisplacer(probes);
  return (change, time) => {
    pose.sample(tracks, time);
    pose.update();
    const displacements = displace(change);
    moveProbes(probes, coupling, pose, change, displacements, allowed);
    return longestVector(displacements);
  };
}
