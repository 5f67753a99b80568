import { addScaled3, length3, subtract3, vector3 } from '../algebra/vector3.js';
import type { Skeleton } from '../format/dynamics.js';
import { JOINT_COORDINATES, type JointBasis } from '../format/turns.js';
import { AFFINE, chain, determinant, invert, turnVector } from './affine.js';
import { guardTrunk, limitHinge, limitLength } from './joint-limits.js';
import { JointTree } from './joint-tree.js';
import { PosedLeg } from './legs.js';
import { type Pose, TRS } from './pose.js';
import {
  completeRigid,
  composeRigid,
  createRigid,
  invertRigid,
  moveBy,
  multiplyRotations,
  rigidToAffine,
  STILL,
} from './rigid.js';
import { HIP_ROUNDS } from './tuning.js';

/** Bits that say how a joint may move. */
export const TURN = 1;
export const SHIFT = 2;

const [turn, shift, origin] = [vector3(), vector3(), vector3()];
const [relative, rotation] = [createRigid(), createRigid()];
const matrix = new Float64Array(AFFINE);

/** For each joint: the ways in which any basis vector moves it. */
export function freedomsOf({ joints, basis }: JointBasis): Uint8Array {
  const half = basis.length / (2 * joints.length);
  const moves = (part: number) => basis.subarray(part * half, (part + 1) * half).some(Boolean);
  return Uint8Array.from(joints, (_, joint) => (moves(2 * joint) ? TURN : 0) | (moves(2 * joint + 1) ? SHIFT : 0));
}

/** For each bone: the joint whose motion it takes, or -1. */
export function jointsOfBones({ bones }: Skeleton, { nodes }: Pick<JointBasis, 'nodes'>): number[] {
  return bones.map((node) => (node < 0 ? -1 : nodes[node]));
}

/**
 * Shows z by turning a rig's own joints, on top of any pose. Each joint's motion is its parent's, after a turn about
 * its pivot and a shift, so limbs go in arcs and whatever hangs on a bone follows. Call `solve`, then read the result.
 */
export class JointMap {
  private readonly tree: JointTree;
  private readonly legs: PosedLeg[];
  private readonly freedoms: Uint8Array;
  private readonly jointOfBone: number[];

  constructor(
    private readonly skeleton: Skeleton,
    private readonly turns: JointBasis,
  ) {
    this.tree = new JointTree(turns);
    this.legs = turns.legs.map((leg) => new PosedLeg(leg, this.tree));
    this.freedoms = freedomsOf(turns);
    this.jointOfBone = jointsOfBones(skeleton, turns);
  }

  /** `bones` are those of a pose. `allowed` leaves out some of the joints' freedoms. */
  solve(bones: Float64Array, z: Float64Array, allowed = this.freedoms): this {
    const { tree, legs, freedoms } = this;
    const { joints, arms } = this.turns;
    tree.placePivots(bones);
    for (let joint = 0; joint < joints.length; joint++)
      this.moveJoint(joint, bones, z, freedoms[joint] & allowed[joint]);
    for (let i = 0; i < arms.length; i++) guardTrunk(arms[i], tree, bones);
    for (let i = 0; i < legs.length; i++) legs[i].place(bones);
    const rounds = freedoms[0] & allowed[0] & SHIFT ? HIP_ROUNDS : 0;
    for (let i = 0; i < rounds * legs.length; i++) legs[i % legs.length].pullHips();
    for (let i = 0; i < legs.length; i++) legs[i].holdFoot(bones);
    return this;
  }

  /** Writes the moved matrices of the pose's `bones`. */
  moveBones(bones: Float64Array, out: Float64Array): Float64Array {
    const { jointOfBone } = this;
    for (let bone = 0, last = -2; bone < jointOfBone.length; last = jointOfBone[bone++]) {
      const joint = jointOfBone[bone];
      if (joint !== last) rigidToAffine(joint < 0 ? STILL : this.tree.motions[joint], matrix);
      chain(matrix, 0, bones, bone * AFFINE, out, bone * AFFINE);
    }
    return out;
  }

  /** Writes the moved local transforms of the pose's nodes. Only those at which a joint starts differ from the pose's. */
  moveLocals({ locals, worlds, scene }: Pose, out: Float64Array): Float64Array {
    const { parents } = this.skeleton;
    const { nodes } = this.turns;
    const { motions } = this.tree;
    out.set(locals);
    for (let node = 0; node < parents.length; node++) {
      const parent = parents[node];
      const above = parent < 0 ? -1 : nodes[parent];
      if (nodes[node] === above) continue;
      invertRigid(above < 0 ? STILL : motions[above], relative);
      composeRigid(relative, nodes[node] < 0 ? STILL : motions[nodes[node]], relative);
      invert(parent < 0 ? scene : worlds, Math.max(0, parent) * AFFINE, matrix, 0);

      const at = node * TRS;
      for (let i = 0; i < 3; i++) origin[i] = worlds[node * AFFINE + 4 * i + 3];
      turnVector(matrix, 0, subtract3(moveBy(relative, origin, shift), origin, shift), shift);
      for (let i = 0; i < 3; i++) out[at + i] += shift[i];

      // The same angle, about the axis as the parent sees it. A mirror reverses the sense of a turn.
      const length = length3(turnVector(matrix, 0, relative, turn));
      if (!(length > 0)) continue;
      const factor = (Math.sign(determinant(matrix, 0)) * length3(relative)) / length;
      for (let i = 0; i < 3; i++) relative[i] = factor * turn[i];
      for (let i = 0; i < 4; i++) rotation[i] = locals[at + 3 + i];
      multiplyRotations(relative, rotation, rotation);
      for (let i = 0; i < 4; i++) out[at + 3 + i] = rotation[i];
    }
    return out;
  }

  private moveJoint(joint: number, bones: Float64Array, z: Float64Array, freedom: number): void {
    const { motions, pivots, matrices } = this.tree;
    const { parent, limits, hinge } = this.turns.joints[joint];
    const inherited = parent < 0 ? STILL : motions[parent];
    if (freedom === 0) {
      motions[joint].set(inherited);
      return;
    }
    const above = matrices[Math.max(0, parent)];
    this.sumRows(JOINT_COORDINATES * joint, freedom & TURN ? z.length : 0, z, turn);
    this.sumRows(JOINT_COORDINATES * joint + 3, freedom & SHIFT ? z.length : 0, z, shift);
    limitLength(turn, limits[0]);
    limitLength(shift, limits[1]);
    if (hinge) limitHinge(hinge, bones, above, matrices[joint], turn);

    // A scaled bone turns by the same angle. A shift is part of the flesh above the joint, and so in that bone's frame.
    const half = length3(turn) / 2;
    const length = length3(turnVector(bones, matrices[joint], turn, turn));
    for (let i = 0; i < 3; i++) relative[i] = length > 0 ? (turn[i] * half) / length : 0;
    relative[3] = 1;
    addScaled3(pivots[joint], turnVector(bones, above, shift, shift), 1, shift);
    composeRigid(inherited, completeRigid(relative, pivots[joint], shift), motions[joint]);
  }

  /** Three rows of the basis, from `row` on, times the first `count` numbers of z. */
  private sumRows(row: number, count: number, z: Float64Array, out: Float64Array): void {
    const { basis } = this.turns;
    const rank = z.length;
    let x = 0;
    let y = 0;
    let depth = 0;
    for (let k = 0, at = row * rank; k < count; k++, at++) {
      x += basis[at] * z[k];
      y += basis[at + rank] * z[k];
      depth += basis[at + 2 * rank] * z[k];
    }
    out[0] = x;
    out[1] = y;
    out[2] = depth;
  }
}
