import type { Rig } from '../format/dynamics.js';
import { AFFINE, invert, pullBack, turn } from './affine.js';
import type { Pose } from './pose.js';

/**
 * How the reduced body and the rig act on each other. A point of flesh is drawn at
 *
 *   x = Σ weight(bone) × (B(bone) (X + U z) + offset(bone)).
 *
 * A bone turns the displacement that it inherits, which would open its joint by (A_a - A_b) u(joint). The offsets,
 * linear in z, close those gaps. Forces and inertia go through the transpose of the same map.
 */
export class Coupling {
  /** Three numbers for each bone, in units of size: the result of `solveOffsets`. */
  readonly offsets: Float64Array;
  /** Three numbers for each bone: forces waiting for `flushBoneForces`. */
  readonly boneForces: Float64Array;
  private readonly boneOfNode: number[];
  private readonly nodeOffsets: Float64Array;
  private readonly work = new Float64Array(AFFINE);

  constructor(
    private readonly rig: Rig,
    private readonly rank: number,
  ) {
    this.offsets = new Float64Array(3 * rig.bones.length);
    this.boneForces = new Float64Array(3 * rig.bones.length);
    this.nodeOffsets = new Float64Array(3 * rig.nodes.length);
    this.boneOfNode = rig.nodes.map((_, node) => rig.bones.indexOf(node));
  }

  solveOffsets(pose: Pose, z: ArrayLike<number>): Float64Array {
    const { joints, jointBasis, spread } = this.rig;
    const { offsets, rank, work } = this;
    const count = joints.length / 2;
    offsets.fill(0);
    for (let joint = 0; joint < count; joint++) {
      for (let axis = 0; axis < 3; axis++) {
        let sum = 0;
        for (let k = 0, at = (3 * joint + axis) * rank; k < rank; k++) sum += jointBasis[at + k] * z[k];
        work[axis] = sum;
      }
      for (let axis = 0; axis < 3; axis++) {
        const gap =
          turn(pose.bones, joints[2 * joint] * AFFINE, axis, work[0], work[1], work[2]) -
          turn(pose.bones, joints[2 * joint + 1] * AFFINE, axis, work[0], work[1], work[2]);
        for (let i = axis, at = joint; i < offsets.length; i += 3, at += count) offsets[i] += spread[at] * gap;
      }
    }
    return offsets;
  }

  /** What to add to each node's translation, in its parent's space, for the offsets of `z`. */
  solveTranslations(pose: Pose, z: ArrayLike<number>, out: Float64Array): void {
    const { parents } = this.rig;
    const { nodeOffsets, work } = this;
    const offsets = this.solveOffsets(pose, z);
    for (let node = 0; node < parents.length; node++) {
      const bone = this.boneOfNode[node];
      const parent = parents[node];
      for (let axis = 0; axis < 3; axis++) {
        const inherited = parent < 0 ? 0 : nodeOffsets[3 * parent + axis];
        nodeOffsets[3 * node + axis] = bone < 0 ? inherited : offsets[3 * bone + axis];
        out[3 * node + axis] = nodeOffsets[3 * node + axis] - inherited;
      }
      if (bone < 0) continue;
      invert(parent < 0 ? pose.scene : pose.worlds, Math.max(0, parent) * AFFINE, work, 0);
      const x = out[3 * node];
      const y = out[3 * node + 1];
      const depth = out[3 * node + 2];
      for (let axis = 0; axis < 3; axis++) out[3 * node + axis] = turn(work, 0, axis, x, y, depth);
    }
  }

  /** Adds the reduced force of `boneForces` acting on the offsets, and clears them. */
  flushBoneForces(pose: Pose, out: Float64Array): void {
    const { joints, jointBasis, spread } = this.rig;
    const { boneForces, rank, work } = this;
    const count = joints.length / 2;
    for (let joint = 0; joint < count; joint++) {
      for (let axis = 0; axis < 3; axis++) {
        let sum = 0;
        for (let i = axis, at = joint; i < boneForces.length; i += 3, at += count) sum += spread[at] * boneForces[i];
        work[axis] = sum;
      }
      for (let axis = 0; axis < 3; axis++) {
        const force =
          pullBack(pose.bones, joints[2 * joint] * AFFINE, axis, work[0], work[1], work[2]) -
          pullBack(pose.bones, joints[2 * joint + 1] * AFFINE, axis, work[0], work[1], work[2]);
        for (let k = 0, at = (3 * joint + axis) * rank; k < rank; k++) out[k] += jointBasis[at + k] * force;
      }
    }
    boneForces.fill(0);
  }

  /**
   * Adds the inertial force -UᵀM Aᵀ x'' for the second derivative of each bone's matrix. Given a change of the first
   * derivative instead, it adds an impulse.
   */
  addInertia(pose: Pose, accelerations: ArrayLike<number>, out: Float64Array): void {
    const { bones, inertia, moments } = this.rig;
    const { rank } = this;
    for (let bone = 0; bone < bones.length; bone++) {
      const at = bone * AFFINE;
      for (let j = 0; j < 4; j++) {
        const x = accelerations[at + j];
        const y = accelerations[at + 4 + j];
        const z = accelerations[at + 8 + j];
        if (x === 0 && y === 0 && z === 0) continue;
        for (let i = 0; i < 3; i++) {
          const unturned = pullBack(pose.bones, at, i, x, y, z);
          for (let k = 0, row = (at + 4 * i + j) * rank; k < rank; k++) out[k] -= unturned * inertia[row + k];
          this.boneForces[3 * bone + i] -= accelerations[at + 4 * i + j] * moments[4 * bone + j];
        }
      }
    }
    this.flushBoneForces(pose, out);
  }
}
