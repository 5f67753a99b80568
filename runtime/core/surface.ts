// Questions about a body's visible surface, answered at its probes. `model.pose` must hold the body's pose.
import { PROBE_INFLUENCES } from '../../shared/format/dynamics.js';
import { AFFINE, pullBack } from '../../shared/rig/affine.js';
import { longestVector, skinProbes } from '../../shared/rig/probe-skin.js';
import type { Vector3Like } from './checks.js';
import type { Model } from './model.js';

const NEIGHBOURS = 3;
/** In units of size: a point further out than this is as good as this far. */
const FAR = 1e6;
/** Forces past this, in the asset's units, are cut down to it, so that their squares stay finite. */
const HUGE = 1e12;

/** The result of `findProbes`: the nearest probes, nearest first, and each one's share of the point. */
export const nearest = { probes: new Int32Array(NEIGHBOURS), shares: new Float64Array(NEIGHBOURS) };

/** The longest visible displacement that `z` causes, as a share of size. */
export function visibleLength(model: Model, z: Float64Array): number {
  const displacements = model.displaceProbes(z);
  if (model.rigged) {
    skinProbes(model.dynamics.probes, model.pose, model.coupling.solveOffsets(model.pose, z), 0, displacements);
  }
  return longestVector(displacements);
}

/** Fills `nearest` for a point in the model's scene space. `z` is the body's shape, and `deviation` is part of it. */
export function findProbes(model: Model, z: Float64Array, deviation: Float64Array, point: Vector3Like): void {
  const { probes, centre, size } = model.dynamics;
  const { positions } = probes;
  const placed = model.displaceProbes(z);
  for (let i = 0; i < placed.length; i++) placed[i] += positions[i];
  // The clips' animations already hold the offsets of the reference motion.
  if (model.rigged) skinProbes(probes, model.pose, model.coupling.solveOffsets(model.pose, deviation), 1, placed);

  const x = Math.max(-FAR, Math.min(FAR, (point[0] - centre[0]) / size));
  const y = Math.max(-FAR, Math.min(FAR, (point[1] - centre[1]) / size));
  const depth = Math.max(-FAR, Math.min(FAR, (point[2] - centre[2]) / size));
  const { probes: found, shares: squares } = nearest;
  found.fill(0);
  squares.fill(Infinity);
  for (let i = 0; i < placed.length; i += 3) {
    const dx = placed[i] - x;
    const dy = placed[i + 1] - y;
    const dz = placed[i + 2] - depth;
    const squared = dx * dx + dy * dy + dz * dz;
    let slot = NEIGHBOURS - 1;
    if (!(squared < squares[slot])) continue;
    for (; slot > 0 && squared < squares[slot - 1]; slot--) {
      squares[slot] = squares[slot - 1];
      found[slot] = found[slot - 1];
    }
    squares[slot] = squared;
    found[slot] = i / 3;
  }
  let total = 0;
  for (let n = 0; n < NEIGHBOURS; n++) {
    nearest.shares[n] = 1 / (squares[n] + 1e-12);
    total += nearest.shares[n];
  }
  for (let n = 0; n < NEIGHBOURS; n++) nearest.shares[n] /= total || 1;
}

/** Writes the reduced form of a force or an impulse, in kg and the model's units, that `at` shares among probes. */
export function reducePush(model: Model, at: typeof nearest, push: Vector3Like, out: Float64Array): Float64Array {
  const { probes, mass, size } = model.dynamics;
  const { basis, bones, weights, positions } = probes;
  const { boneForces } = model.coupling;
  const largest = Math.max(Math.abs(push[0]), Math.abs(push[1]), Math.abs(push[2]));
  const unit = Math.max(mass * size, largest / HUGE);
  out.fill(0);
  for (let n = 0; n < at.probes.length; n++) {
    const probe = at.probes[n];
    for (let i = probe * PROBE_INFLUENCES; i < (probe + 1) * PROBE_INFLUENCES && weights[i] > 0; i++) {
      const share = at.shares[n] * weights[i];
      for (let axis = 0; axis < 3; axis++) {
        const unturned = pullBack(
          model.pose.bones,
          bones[i] * AFFINE,
          axis,
          push[0] / unit,
          push[1] / unit,
          push[2] / unit,
        );
        for (let k = 0; k < out.length; k++)
          out[k] += share * unturned * basis[k * positions.length + 3 * probe + axis];
        boneForces[3 * bones[i] + axis] += share * (push[axis] / unit);
      }
    }
  }
  model.coupling.flushBoneForces(model.pose, out);
  return out;
}

const oneProbe = { probes: new Int32Array(1), shares: Float64Array.of(1) };

export function reduceAtProbe(model: Model, probe: number, push: Vector3Like, out: Float64Array): Float64Array {
  oneProbe.probes[0] = probe;
  return reducePush(model, oneProbe, push, out);
}
