// Pushes on a posed body, as forces on its reduced coordinates. Each function writes `rank` numbers to `out`.
import { PROBE_INFLUENCES } from '../../../shared/format/dynamics.js';
import { AFFINE, pullBack } from '../../../shared/rig/affine.js';
import type { Pose } from '../../../shared/rig/pose.js';
import type { AssetTables } from '../asset/asset-tables.js';
import type { Spread } from '../asset/spread.js';
import type { Vector3Like } from '../base/checks.js';
import type { SurfacePoint } from './surface-point.js';

/** Forces past this, in the asset's units, are cut down to it, so that their squares stay finite. */
const HUGE = 1e12;

const place = new Float64Array(4);

/** From kg and the model's units to the asset's own: the body's mass and its size. */
export function toAssetUnits(
  { mass }: { mass: number },
  { size }: { size: number },
  push: Vector3Like,
  out: Float64Array,
): Float64Array {
  const largest = Math.max(Math.abs(push[0]), Math.abs(push[1]), Math.abs(push[2]));
  const unit = Math.max(mass * size, largest / HUGE);
  for (let axis = 0; axis < 3; axis++) out[axis] = push[axis] / unit;
  return out;
}

/** A force or an impulse at a point of the surface, in the asset's units. */
export function reduceAtPoint(
  tables: AssetTables,
  pose: Pose,
  { probes, shares, count }: SurfacePoint,
  push: Float64Array,
  out: Float64Array,
): Float64Array {
  out.fill(0);
  for (let n = 0; n < count; n++) addAtProbe(tables, pose, probes[n], push, shares[n], out);
  tables.coupling.flushBoneForces(pose, out);
  return out;
}

/** The same at one probe. For a unit vector, it is how far the probe moves that way for each basis vector. */
export function reduceAtProbe(
  tables: AssetTables,
  pose: Pose,
  probe: number,
  push: Float64Array,
  out: Float64Array,
): Float64Array {
  addAtProbe(tables, pose, probe, push, 1, out.fill(0));
  tables.coupling.flushBoneForces(pose, out);
  return out;
}

/** Pushes that are the same everywhere: one in proportion to mass, and one to area. */
export function reduceUniform(
  tables: AssetTables,
  pose: Pose,
  byMass: Float64Array | undefined,
  byArea: Float64Array | undefined,
  out: Float64Array,
): Float64Array {
  out.fill(0);
  if (byMass) addSpread(tables, pose, tables.byMass, byMass, out);
  if (byArea) addSpread(tables, pose, tables.byArea, byArea, out);
  tables.coupling.flushBoneForces(pose, out);
  return out;
}

/** The impulse of inertia when each bone's matrix changes its rate by so much. */
export function reduceInertia(
  tables: AssetTables,
  pose: Pose,
  boneChanges: Float64Array,
  out: Float64Array,
): Float64Array {
  tables.coupling.addInertia(pose, boneChanges, out.fill(0));
  return out;
}

function addAtProbe(
  { dynamics, coupling }: AssetTables,
  pose: Pose,
  probe: number,
  push: Float64Array,
  scale: number,
  out: Float64Array,
): void {
  const { basis, bones, weights, positions } = dynamics.probes;
  for (let i = probe * PROBE_INFLUENCES; i < (probe + 1) * PROBE_INFLUENCES && coupling.jointForces; i++) {
    for (let j = 0; j < 4; j++) place[j] = scale * weights[i] * (j < 3 ? positions[3 * probe + j] : 1);
    coupling.jointForces.add(bones[i], push, place);
  }
  for (let axis = 0; axis < 3 && basis.length > 0; axis++) {
    let unturned = 0;
    for (let i = probe * PROBE_INFLUENCES; i < (probe + 1) * PROBE_INFLUENCES && weights[i] > 0; i++) {
      unturned += scale * weights[i] * pullBack(pose.bones, bones[i] * AFFINE, axis, push[0], push[1], push[2]);
      coupling.boneForces[3 * bones[i] + axis] += scale * weights[i] * push[axis];
    }
    for (let k = 0, at = 3 * probe + axis; k < out.length; k++, at += positions.length) out[k] += unturned * basis[at];
  }
}

function addSpread(
  { coupling }: AssetTables,
  pose: Pose,
  { rows, places }: Spread,
  push: Float64Array,
  out: Float64Array,
): void {
  for (let bone = 0, at = 0; bone < places.length; bone++) {
    coupling.jointForces?.add(bone, push, places[bone]);
    for (let axis = 0; axis < 3 && rows.length > 0; axis++) {
      const unturned = pullBack(pose.bones, bone * AFFINE, axis, push[0], push[1], push[2]);
      for (let k = 0; k < out.length; k++) out[k] += unturned * rows[at++];
      coupling.boneForces[3 * bone + axis] += places[bone][3] * push[axis];
    }
  }
}
