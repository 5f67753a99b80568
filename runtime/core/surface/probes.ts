// Questions about a body's visible surface, answered at its probes. `model.pose` must hold the body's pose.
import { PROBE_INFLUENCES } from '../../../shared/format/dynamics.js';
import { AFFINE, chain, pullBack } from '../../../shared/rig/affine.js';
import { longestVector, skinProbes } from '../../../shared/rig/probe-skin.js';
import type { Motion } from '../asset/asset.js';
import type { Model } from '../asset/asset-tables.js';
import type { Spread } from '../asset/spread.js';
import type { Vector3Like } from '../base/checks.js';

const NEIGHBOURS = 3;
/** A clip's radius is measured at every so many frames. */
const RADIUS_FRAMES = 3;
/** In units of size: a point further out than this is as good as this far. */
const FAR = 1e6;
/** Forces past this, in the asset's units, are cut down to it, so that their squares stay finite. */
const HUGE = 1e12;

/** The result of `findProbes`: the nearest probes, nearest first, and each one's share of the point. */
export const nearest = { probes: new Int32Array(NEIGHBOURS), shares: new Float64Array(NEIGHBOURS) };

/** The longest visible displacement that `z` causes, as a share of size. */
export function visibleLength(model: Model, z: Float64Array): number {
  const displacements = model.displaceProbes(z, 0);
  if (model.rigged) {
    skinProbes(model.dynamics.probes, model.pose, model.coupling.solveOffsets(model.pose, z), 0, displacements);
  }
  return longestVector(displacements);
}

/** Where the probes are, in scratch. `z` is the body's shape, and `deviation` is part of it. */
export function placeProbes(model: Model, z: Float64Array, deviation: Float64Array): Float32Array {
  const { probes } = model.dynamics;
  const placed = model.displaceProbes(z, 1);
  if (model.rigged) skinProbes(probes, model.pose, model.coupling.solveOffsets(model.pose, deviation), 1, placed);
  return placed;
}

/** The furthest that a probe gets from the centre, with some room for what lies between samples. */
export function measureRadius(model: Model, motion: Motion | undefined): number {
  const { pose, position, rank } = model;
  const { tracks = [], steps = 0, duration = 0, positions } = motion ?? {};
  let radius = 0;
  for (let frame = 0; frame <= steps; frame += RADIUS_FRAMES) {
    pose.sample(tracks, steps && (frame * duration) / steps);
    pose.update();
    for (let k = 0; k < rank; k++) position[k] = positions?.[frame * rank + k] ?? 0;
    radius = Math.max(radius, longestVector(placeProbes(model, position, model.deviation.fill(0))));
  }
  return 1.15 * radius;
}

/** Fills `nearest` for a point in the model's scene space, among the `placed` probes. */
export function findProbes(model: Model, placed: Float32Array, point: Vector3Like): void {
  const { centre, size } = model.dynamics;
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

// The next two add the reduced form of a push in the asset's units. `Coupling.flushBoneForces` must follow.

function addAtProbe(model: Model, probe: number, push: Float64Array, scale: number, out: Float64Array): void {
  const { basis, bones, weights, positions } = model.dynamics.probes;
  for (let axis = 0; axis < 3; axis++) {
    let unturned = 0;
    for (let i = probe * PROBE_INFLUENCES; i < (probe + 1) * PROBE_INFLUENCES && weights[i] > 0; i++) {
      unturned += scale * weights[i] * pullBack(model.pose.bones, bones[i] * AFFINE, axis, push[0], push[1], push[2]);
      model.coupling.boneForces[3 * bones[i] + axis] += scale * weights[i] * push[axis];
    }
    for (let k = 0, at = 3 * probe + axis; k < out.length; k++, at += positions.length) out[k] += unturned * basis[at];
  }
}

export function addSpread(model: Model, { rows, shares }: Spread, push: Float64Array, out: Float64Array): void {
  for (let bone = 0, at = 0; bone < shares.length; bone++) {
    for (let axis = 0; axis < 3; axis++) {
      const unturned = pullBack(model.pose.bones, bone * AFFINE, axis, push[0], push[1], push[2]);
      for (let k = 0; k < out.length; k++) out[k] += unturned * rows[at++];
      model.coupling.boneForces[3 * bone + axis] += shares[bone] * push[axis];
    }
  }
}

/** How far a probe moves along a direction, for each basis vector. */
export function rowAtProbe(model: Model, probe: number, direction: Float64Array, out: Float64Array): Float64Array {
  addAtProbe(model, probe, direction, 1, out.fill(0));
  model.coupling.flushBoneForces(model.pose, out);
  return out;
}

const scaledPush = new Float64Array(3);

/** Writes the reduced form of a force or an impulse, in kg and the model's units, at one probe or else at `nearest`. */
export function reducePush(
  model: Model,
  probe: number | undefined,
  push: Vector3Like,
  out: Float64Array,
): Float64Array {
  const { mass, size } = model.dynamics;
  const unit = Math.max(mass * size, Math.max(Math.abs(push[0]), Math.abs(push[1]), Math.abs(push[2])) / HUGE);
  for (let axis = 0; axis < 3; axis++) scaledPush[axis] = push[axis] / unit;
  if (probe !== undefined) return rowAtProbe(model, probe, scaledPush, out);
  out.fill(0);
  for (let n = 0; n < NEIGHBOURS; n++) addAtProbe(model, nearest.probes[n], scaledPush, nearest.shares[n], out);
  model.coupling.flushBoneForces(model.pose, out);
  return out;
}

/** The reduced impulse, in `model.force`, of the rig changing its velocity by an affine field, and each bone by its own. */
export function reduceField(model: Model, field: Float64Array, ofBones: Float64Array | undefined): Float64Array {
  const { pose, coupling, boneScratch, force } = model;
  for (let at = 0; at < boneScratch.length; at += AFFINE) chain(field, 0, pose.bones, at, boneScratch, at);
  for (let i = 0; ofBones && i < ofBones.length; i++) boneScratch[i] += ofBones[i];
  coupling.addInertia(pose, boneScratch, force.fill(0));
  return force;
}
