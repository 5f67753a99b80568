import { cross3, dot3, subtract3, vector3 } from '../algebra/vector3.js';
import type { Skeleton } from '../format/dynamics.js';
import { JOINT_COORDINATES, type JointBasis } from '../format/turns.js';
import { AFFINE, pullBack } from './affine.js';
import { freedomsOf, jointsOfBones, SHIFT, TURN } from './joint-map.js';
import { JointTree } from './joint-tree.js';
import { PosedLeg } from './legs.js';

const [force, torque, span, reaction] = Array.from({ length: 4 }, vector3);

/**
 * The transpose of `JointMap` about a pose: from forces on bones to a reduced force. A load is Σ force_i × (x, y, z, 1)_j
 * over the points that forces act on, laid out as an affine map is.
 */
export class JointForces {
  /** For each bone, with its points as at rest: the load that waits for `flush`. */
  readonly loads: Float64Array;
  private readonly tree: JointTree;
  private readonly legs: PosedLeg[];
  private readonly freedoms: Uint8Array;
  private readonly jointOfBone: number[];
  /** For each joint, with its points as posed. */
  private readonly sums: Float64Array;

  constructor(
    skeleton: Skeleton,
    private readonly turns: JointBasis,
  ) {
    this.loads = new Float64Array(AFFINE * skeleton.bones.length);
    this.tree = new JointTree(turns);
    this.legs = turns.legs.map((leg) => new PosedLeg(leg, this.tree));
    this.freedoms = freedomsOf(turns);
    this.jointOfBone = jointsOfBones(skeleton, turns);
    this.sums = new Float64Array(AFFINE * turns.joints.length);
  }

  /** Adds a force on a bone. `place` is (x, y, z, 1) at rest, times the share of the force that acts there. */
  add(bone: number, push: Float64Array, place: Float64Array): void {
    for (let i = 0, at = bone * AFFINE; i < 3; i++) for (let j = 0; j < 4; j++) this.loads[at++] += push[i] * place[j];
  }

  /** Adds the inertial force for the second derivative of each bone's matrix. */
  addInertia(accelerations: ArrayLike<number>): void {
    const { loads } = this;
    const { moments } = this.turns;
    for (let row = 0; row < loads.length; row += 4) {
      const first = 16 * Math.floor(row / AFFINE);
      for (let j = 0; j < 4; j++) {
        for (let n = 0; n < 4; n++) loads[row + j] -= accelerations[row + n] * moments[first + 4 * n + j];
      }
    }
  }

  /** Adds the reduced force of `loads` in the pose that has these `bones`, and clears them. */
  flush(bones: Float64Array, out: Float64Array): Float64Array {
    const { sums, legs } = this;
    const { joints } = this.turns;
    this.tree.placePivots(bones);
    this.gather(bones);
    for (let i = 0; i < legs.length; i++) this.addGroundReaction(legs[i], bones);
    for (let joint = joints.length - 1; joint >= 0; joint--) {
      const { parent } = joints[joint];
      for (let i = 0; parent >= 0 && i < AFFINE; i++) sums[parent * AFFINE + i] += sums[joint * AFFINE + i];
      if (this.freedoms[joint] !== 0) this.reduce(joint, bones, out);
    }
    return out;
  }

  private gather(bones: Float64Array): void {
    const { loads, sums, jointOfBone } = this;
    sums.fill(0);
    for (let bone = 0; bone < jointOfBone.length; bone++) {
      for (let i = 0; i < AFFINE && jointOfBone[bone] >= 0; i += 4) {
        const from = bone * AFFINE + i;
        const to = jointOfBone[bone] * AFFINE + i;
        if (loads[from] === 0 && loads[from + 1] === 0 && loads[from + 2] === 0 && loads[from + 3] === 0) continue;
        for (let j = 0, row = bone * AFFINE; j < 3; j++, row += 4) {
          for (let n = 0; n < 4; n++) sums[to + j] += loads[from + n] * bones[row + n];
        }
        sums[to + 3] += loads[from + 3];
      }
    }
    loads.fill(0);
  }

  /** The ground takes what acts on a planted foot, and of what acts on its leg the more, the nearer to the ankle. */
  private addGroundReaction(posed: PosedLeg, bones: Float64Array): void {
    const { sums } = this;
    const { subtrees, pivots } = this.tree;
    const { hip, knee, foot } = posed.leg;
    posed.place(bones);
    const { planted, ankle } = posed;
    if (planted === 0) return;
    const held = foot === knee && knee !== hip ? undefined : subtrees[foot];
    const squared = dot3(subtract3(ankle, pivots[hip], span), span) || 1;
    const start = dot3(pivots[hip], span);
    reaction.fill(0);
    for (let n = 0; n < subtrees[hip].length; n++) {
      const joint = subtrees[hip][n];
      const isHeld = held?.includes(joint);
      for (let i = 0, at = joint * AFFINE; i < 3; i++, at += 4) {
        const along = sums[at] * span[0] + sums[at + 1] * span[1] + sums[at + 2] * span[2] - sums[at + 3] * start;
        if (!isHeld) reaction[i] -= (planted * along) / squared;
        else for (let j = 0; j < 4; j++) sums[at + j] *= 1 - planted;
      }
    }
    for (let i = 0, at = foot * AFFINE; i < 3; i++, at += 4) {
      for (let j = 0; j < 3; j++) sums[at + j] += reaction[i] * ankle[j];
      sums[at + 3] += reaction[i];
    }
  }

  private reduce(joint: number, bones: Float64Array, out: Float64Array): void {
    const { sums } = this;
    const { pivots, matrices } = this.tree;
    const at = joint * AFFINE;
    for (let i = 0; i < 3; i++) force[i] = sums[at + 4 * i + 3];
    cross3(force, pivots[joint], torque);
    torque[0] += sums[at + 9] - sums[at + 6];
    torque[1] += sums[at + 2] - sums[at + 8];
    torque[2] += sums[at + 4] - sums[at + 1];
    if (dot3(force, force) + dot3(torque, torque) === 0) return;
    if (this.freedoms[joint] & TURN) {
      // A bone's scale does not enter its turn.
      let squared = 0;
      for (let i = 0; i < AFFINE; i++)
        squared += i % 4 === 3 ? 0 : bones[matrices[joint] + i] * bones[matrices[joint] + i];
      for (let i = 0; i < 3; i++) torque[i] /= Math.sqrt(squared / 3) || 1;
      this.addRows(JOINT_COORDINATES * joint, bones, matrices[joint], torque, out);
    }
    const above = matrices[Math.max(0, this.turns.joints[joint].parent)];
    if (this.freedoms[joint] & SHIFT) this.addRows(JOINT_COORDINATES * joint + 3, bones, above, force, out);
  }

  /** Adds three rows of the basis, weighted by a vector as the bone whose matrix starts at `frame` sees it. */
  private addRows(row: number, bones: Float64Array, frame: number, vector: Float64Array, out: Float64Array): void {
    const { basis } = this.turns;
    for (let axis = 0, at = row * out.length; axis < 3; axis++) {
      const weight = pullBack(bones, frame, axis, vector[0], vector[1], vector[2]);
      for (let k = 0; k < out.length; k++) out[k] += weight * basis[at++];
    }
  }
}
