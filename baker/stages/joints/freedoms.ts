// The coordinates in which a character's joints move, and what the body's mass is in them.
import { addScaled, dot, flatten, scaled } from '../../../shared/algebra/vector.js';
import type { Skeleton } from '../../../shared/format/dynamics.js';
import { JOINT_COORDINATES, type JointBasis } from '../../../shared/format/turns.js';
import { AFFINE, IDENTITY } from '../../../shared/rig/affine.js';
import { JointForces } from '../../../shared/rig/joint-forces.js';
import { jointsOfBones } from '../../../shared/rig/joint-map.js';
import { range } from '../../base/collections.js';
import { type Anatomy, hasSpring } from '../../physics/cage/anatomy.js';

/** One way in which a joint can move: a unit turn or shift, as `JOINT_COORDINATES` numbers. */
export interface Freedom {
  joint: number;
  way: number[];
}

export interface JointSpace {
  skeleton: Skeleton;
  freedoms: Freedom[];
  /** The joints with one basis vector for each freedom, and no foot held. */
  turns: JointBasis;
  /** A square matrix on the freedoms. */
  mass: Float64Array;
}

/** Added to a matrix's diagonal, so that a freedom that moves nothing leaves it definite. */
export const RIDGE = 1e-9;

export const unitWay = (axis: number) => range(JOINT_COORDINATES).map((i) => Number(i === axis));

export const restBonesOf = ({ bones }: Skeleton) => flatten(bones.map(() => IDENTITY.slice()));

/** The numbers of the freedoms that turn a joint. */
export function turnsOfJoint(freedoms: Freedom[], joint: number): number[] {
  return range(freedoms.length).filter((i) => freedoms[i].joint === joint && freedoms[i].way.slice(0, 3).some(Boolean));
}

function listFreedoms({ layout, kinds }: Anatomy): Freedom[] {
  return layout.joints.flatMap(({ hinge, limits: [, shiftLimit] }, joint) => {
    if (!hasSpring(kinds[joint])) return [];
    if (hinge) return [{ joint, way: [...hinge.axis, 0, 0, 0] }];
    return range(shiftLimit > 0 ? 6 : 3).map((axis) => ({ joint, way: unitWay(axis) }));
  });
}

/** As `Turns.basis`, for vectors of amplitudes of the freedoms. */
export function jointBasisOf(jointCount: number, freedoms: Freedom[], vectors: Float64Array[]): Float64Array {
  const basis = new Float64Array(jointCount * JOINT_COORDINATES * vectors.length);
  for (const [i, { joint, way }] of freedoms.entries()) {
    for (const [row, share] of way.entries()) {
      for (const [k, vector] of vectors.entries())
        basis[(joint * JOINT_COORDINATES + row) * vectors.length + k] += share * vector[i];
    }
  }
  return basis;
}

/** For each bone: how its matrix changes with the `k`th basis vector, at rest and to first order. */
export function boneVelocities(skeleton: Skeleton, turns: JointBasis, k: number): Float64Array {
  const rank = turns.basis.length / (JOINT_COORDINATES * turns.joints.length);
  const fields: Float64Array[] = [];
  for (const [joint, { parent, pivot }] of turns.joints.entries()) {
    const [x, y, z, ...shift] = range(JOINT_COORDINATES).map(
      (row) => turns.basis[(joint * JOINT_COORDINATES + row) * rank + k],
    );
    // The affine map from a point to turn × (point - pivot) + shift.
    const field = Float64Array.of(0, -z, y, 0, z, 0, -x, 0, -y, x, 0, 0);
    for (const i of range(3)) field[4 * i + 3] = shift[i] - dot(pivot, field.subarray(4 * i));
    fields.push(parent < 0 ? field : addScaled(field, fields[parent], 1));
  }
  return flatten(jointsOfBones(skeleton, turns).map((joint) => fields[joint] ?? new Float64Array(AFFINE)));
}

export function buildJointSpace(skeleton: Skeleton, anatomy: Anatomy): JointSpace {
  const freedoms = listFreedoms(anatomy);
  const count = freedoms.length;
  const units = range(count).map((i) => new Float64Array(count).with(i, 1));
  const basis = new Float32Array(jointBasisOf(anatomy.kinds.length, freedoms, units));
  const turns = { ...anatomy.layout, legs: [], arms: [], basis };

  // A row of the mass matrix is the force that gives one freedom a unit of acceleration.
  const forces = new JointForces(skeleton, turns);
  const rest = restBonesOf(skeleton);
  const rows = units.map((unit, i) => {
    forces.addInertia(scaled(boneVelocities(skeleton, turns, i), -1));
    return addScaled(forces.flush(rest, new Float64Array(count)), unit, RIDGE);
  });
  return { skeleton, freedoms, turns, mass: flatten(rows) };
}

/** The force on each freedom when the whole body accelerates along an axis. */
export function shakenForce({ skeleton, turns, freedoms }: JointSpace, axis: number): Float64Array {
  const forces = new JointForces(skeleton, turns);
  const rest = restBonesOf(skeleton);
  forces.addInertia(rest.map((_, i) => Number(i % AFFINE === 4 * axis + 3)));
  return forces.flush(rest, new Float64Array(freedoms.length));
}
