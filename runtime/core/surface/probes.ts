// Where a body's visible surface is, answered at its probes.

import type { Pose } from '../../../shared/rig/pose.js';
import { longestVector, moveProbes, skinProbes } from '../../../shared/rig/probe-skin.js';
import type { AssetTables } from '../asset/asset-tables.js';

/** The longest visible displacement that `z` causes in a pose, as a share of size. `out` receives each probe's. */
export function visibleLength(tables: AssetTables, pose: Pose, z: Float64Array, out: Float32Array): number {
  tables.kernel.displaceProbes(z, 0, out);
  if (tables.rigged) moveProbes(tables.dynamics.probes, tables.coupling, pose, z, out);
  return longestVector(out);
}

/** Writes where the probes are. `z` is the body's shape, and `deviation` is part of it. */
export function placeProbes(
  { kernel, rigged, dynamics, coupling }: AssetTables,
  pose: Pose,
  z: Float64Array,
  deviation: Float64Array,
  out: Float32Array,
): Float32Array {
  kernel.displaceProbes(z, 1, out);
  if (rigged)
    skinProbes(dynamics.probes, coupling.solveTurns(pose, deviation), coupling.solveOffsets(pose, deviation), 1, out);
  return out;
}
