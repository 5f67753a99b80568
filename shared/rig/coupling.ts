import type { Rig } from '../format/dynamics.js';
import { AFFINE, invert, place, pullBack, turn } from './affine.js';
import { JointForces } from './joint-forces.js';
import { JointMap } from './joint-map.js';
import { type Pose, TRS } from './pose.js';

const middle = new Float64Array(3);

/** Writes Σ weights[first + i × stride] × vector i, for vectors of three numbers. */
function sumVectors(
  weights: Float32Array,
  first: number,
  stride: number,
  vectors: Float64Array,
  out: Float64Array,
  to: number,
): void {
  let x = 0;
  let y = 0;
  let z = 0;
  for (let i = 0, at = first; i < vectors.length; i += 3, at += stride) {
    const weight = weights[at];
    x += weight * vectors[i];
    y += weight * vectors[i + 1];
    z += weight * vectors[i + 2];
  }
  out[to] = x;
  out[to + 1] = y;
  out[to + 2] = z;
}

/**
 * How the reduced body and the rig act on each other. A point of flesh is drawn at
 *
 *   x = Σ weight(bone) × (B(bone) (X + U z) + offset(bone)).
 *
 * In a rig with `turns`, B holds the turns of its joints, U is only what those cannot show, and there are no offsets. In
 * one without, a bone turns the displacement that it inherits, which would open its joint by (A_a - A_b) u(joint). The
 * offsets, linear in z, close those gaps. Forces and inertia go through the transpose of the same map.
 */
export class Coupling {
  /** Three numbers for each bone, in units of size: the result of `solveOffsets`. */
  readonly offsets: Float64Array;
  /** Three numbers for each bone: forces waiting for `flushBoneForces`. */
  readonly boneForces: Float64Array;
  /** Of a rig with turns. */
  readonly jointMap: JointMap | undefined;
  readonly jointForces: JointForces | undefined;
  private readonly turned: Pick<Pose, 'bones'>;
  private readonly boneOfNode: number[];
  private readonly gaps: Float64Array;
  private readonly nodeOffsets: Float64Array;
  private readonly work = new Float64Array(AFFINE);

  constructor(
    private readonly rig: Rig,
    private readonly rank: number,
  ) {
    this.offsets = new Float64Array(3 * rig.bones.length);
    this.boneForces = new Float64Array(3 * rig.bones.length);
    this.gaps = new Float64Array((3 * rig.joints.length) / 2);
    this.nodeOffsets = new Float64Array(3 * rig.nodes.length);
    this.boneOfNode = rig.nodes.map((_, node) => rig.bones.indexOf(node));
    this.jointMap = rig.turns && new JointMap(rig, rig.turns);
    this.jointForces = rig.turns && new JointForces(rig, rig.turns);
    this.turned = { bones: new Float64Array(AFFINE * rig.bones.length) };
  }

  /** The pose's bones with the turns of `z`, until the next call. `allowed` is as for `JointMap.solve`. */
  solveTurns(pose: Pick<Pose, 'bones'>, z: Float64Array, allowed?: Uint8Array): Pick<Pose, 'bones'> {
    if (!this.jointMap) return pose;
    this.jointMap.solve(pose.bones, z, allowed).moveBones(pose.bones, this.turned.bones);
    return this.turned;
  }

  /** Writes the pose's local transforms with the turns or the offsets of `z`. `translations` is scratch. */
  solveLocals(pose: Pose, z: Float64Array, translations: Float64Array, out: Float64Array): Float64Array {
    if (this.jointMap) return this.jointMap.solve(pose.bones, z).moveLocals(pose, out);
    this.solveTranslations(pose, z, translations);
    out.set(pose.locals);
    for (let i = 0; i < translations.length; i++) out[TRS * Math.floor(i / 3) + (i % 3)] += translations[i];
    return out;
  }

  solveOffsets(pose: Pick<Pose, 'bones'>, z: ArrayLike<number>): Float64Array {
    const { joints, jointBasis, spread } = this.rig;
    const { offsets, rank, gaps } = this;
    const count = joints.length / 2;
    const m = pose.bones;
    for (let joint = 0; joint < count; joint++) {
      let x = 0;
      let y = 0;
      let depth = 0;
      for (let k = 0, at = 3 * joint * rank; k < rank; k++, at++) {
        x += jointBasis[at] * z[k];
        y += jointBasis[at + rank] * z[k];
        depth += jointBasis[at + 2 * rank] * z[k];
      }
      for (
        let axis = 0, a = joints[2 * joint] * AFFINE, b = joints[2 * joint + 1] * AFFINE;
        axis < 3;
        axis++, a += 4, b += 4
      ) {
        gaps[3 * joint + axis] = (m[a] - m[b]) * x + (m[a + 1] - m[b + 1]) * y + (m[a + 2] - m[b + 2]) * depth;
      }
    }
    for (let bone = 0; 3 * bone < offsets.length; bone++) sumVectors(spread, bone * count, 1, gaps, offsets, 3 * bone);
    return offsets;
  }

  /** What to add to each node's translation, in its parent's space, for the offsets of `z`, or in place of its turns. */
  solveTranslations(pose: Pose, z: Float64Array, out: Float64Array): void {
    const { parents } = this.rig;
    const { nodeOffsets, work } = this;
    const offsets = this.jointMap ? this.offsetsForTurns(pose, z) : this.solveOffsets(pose, z);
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

  /** Adds the reduced force of `boneForces` on the offsets, and of the loads on the turns, and clears them. */
  flushBoneForces(pose: Pose, out: Float64Array): void {
    const { joints, jointBasis, spread } = this.rig;
    const { boneForces, rank, work } = this;
    const count = joints.length / 2;
    for (let joint = 0; joint < count; joint++) {
      sumVectors(spread, joint, count, boneForces, work, 0);
      for (let axis = 0; axis < 3; axis++) {
        const force =
          pullBack(pose.bones, joints[2 * joint] * AFFINE, axis, work[0], work[1], work[2]) -
          pullBack(pose.bones, joints[2 * joint + 1] * AFFINE, axis, work[0], work[1], work[2]);
        for (let k = 0, at = (3 * joint + axis) * rank; k < rank; k++) out[k] += jointBasis[at + k] * force;
      }
    }
    boneForces.fill(0);
    this.jointForces?.flush(pose.bones, out);
  }

  /**
   * Adds the inertial force -UᵀM Aᵀ x'' for the second derivative of each bone's matrix. Given a change of the first
   * derivative instead, it adds an impulse.
   */
  addInertia(pose: Pose, accelerations: ArrayLike<number>, out: Float64Array): void {
    const { bones, inertia, moments } = this.rig;
    const { rank } = this;
    this.jointForces?.addInertia(accelerations);
    for (let bone = 0; bone < bones.length && inertia.length > 0; bone++) {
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

  /** How far the turns take the middle of each bone's flesh, or the origin of a bone that has none. */
  private offsetsForTurns(pose: Pose, z: Float64Array): Float64Array {
    const { bones, moments } = this.rig;
    const { offsets, work } = this;
    const turned = this.solveTurns(pose, z).bones;
    for (let bone = 0; bone < bones.length; bone++) {
      const mass = moments[4 * bone + 3];
      if (!(mass > 0)) invert(pose.bones, bone * AFFINE, work, 0);
      const origin = Math.max(0, bones[bone]) * AFFINE + 3;
      for (let j = 0; j < 3; j++) {
        middle[j] =
          mass > 0
            ? moments[4 * bone + j] / mass
            : place(work, 0, j, pose.worlds[origin], pose.worlds[origin + 4], pose.worlds[origin + 8]);
      }
      for (let axis = 0, at = bone * AFFINE; axis < 3; axis++) {
        offsets[3 * bone + axis] =
          place(turned, at, axis, middle[0], middle[1], middle[2]) -
          place(pose.bones, at, axis, middle[0], middle[1], middle[2]);
      }
    }
    return offsets;
  }
}
