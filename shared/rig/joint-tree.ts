import { vector3 } from '../algebra/vector3.js';
import type { Turns } from '../format/turns.js';
import { AFFINE, placePoint } from './affine.js';
import { composeRigid, createRigid, type Rigid } from './rigid.js';

/** The joints of a rig in one pose, and how each is moved on top of it. */
export class JointTree {
  /** For each joint: its pivot in the pose, and its motion in the model's space. */
  readonly pivots: Float64Array[];
  readonly motions: Rigid[];
  /** For each joint: itself and all that hangs from it. */
  readonly subtrees: number[][];
  /** For each joint: where its bone's matrix starts. */
  readonly matrices: number[];
  private readonly restPivots: Float64Array[];

  constructor({ joints }: Pick<Turns, 'joints'>) {
    this.pivots = joints.map(vector3);
    this.motions = joints.map(createRigid);
    this.matrices = joints.map(({ bone }) => bone * AFFINE);
    this.restPivots = joints.map(({ pivot }) => Float64Array.from(pivot));
    this.subtrees = joints.map(() => []);
    for (const joint of joints.keys()) {
      for (let up = joint; up >= 0; up = joints[up].parent) this.subtrees[up].push(joint);
    }
  }

  placePivots(bones: Float64Array): void {
    const { pivots, matrices, restPivots } = this;
    for (let joint = 0; joint < pivots.length; joint++)
      placePoint(bones, matrices[joint], restPivots[joint], pivots[joint]);
  }

  /** Moves a joint further, with all that hangs from it. */
  move(joint: number, motion: Rigid): void {
    const subtree = this.subtrees[joint];
    for (let i = 0; i < subtree.length; i++) composeRigid(motion, this.motions[subtree[i]], this.motions[subtree[i]]);
  }
}
