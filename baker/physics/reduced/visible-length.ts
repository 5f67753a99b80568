import { combine } from '../../../shared/algebra/vector.js';
import type { Probes, Rig } from '../../../shared/format/dynamics.js';
import { Coupling } from '../../../shared/rig/coupling.js';
import { type NodeTrack, Pose } from '../../../shared/rig/pose.js';
import { longestVector, skinProbes } from '../../../shared/rig/probe-skin.js';
import { range } from '../../base/collections.js';
import type { Surface } from '../../model/surface/surface.js';

/** U z at the probes. */
function probeDisplacer({ basis, positions }: Probes): (z: Float64Array) => Float32Array {
  const columns = range(basis.length / positions.length).map((k) =>
    Float64Array.from(basis.subarray(k * positions.length, (k + 1) * positions.length)),
  );
  return (z) => new Float32Array(combine(columns, z));
}

/** Measures how far the drawn surface moves, as a share of size, for a change of z at a time of the rig's `tracks`. */
export function visibleLengthOf(
  { skeleton, frame }: Surface,
  { probes, rig }: { probes: Probes; rig: Rig },
  tracks: NodeTrack[],
): (change: Float64Array, time: number) => number {
  const pose = new Pose(skeleton, frame);
  const coupling = new Coupling(rig, probes.basis.length / probes.positions.length);
  const displace = probeDisplacer(probes);
  return (change, time) => {
    pose.sample(tracks, time);
    pose.update();
    const displacements = displace(change);
    skinProbes(probes, pose, coupling.solveOffsets(pose, change), 0, displacements);
    return longestVector(displacements);
  };
}
