// How much of a cage's motion its bones can show.
import { addScaled3, subtract3, vector3 } from '../../../shared/algebra/vector3.js';
import type { Skeleton } from '../../../shared/format/dynamics.js';
import { jointsOfBones } from '../../../shared/rig/joint-map.js';
import { longestVector } from '../../../shared/rig/probe-skin.js';
import { completeRigid, createRigid, moveBy, type Rigid } from '../../../shared/rig/rigid.js';
import { massMean, pointAt } from '../../base/geometry/points.js';
import type { Anatomy } from '../cage/anatomy.js';
import type { Cage } from '../cage/cage.js';
import { bestTurn } from '../cage/rigid-fit.js';

/** Fewer cage vertices than this do not fix a turn. */
const FEWEST_VERTICES = 6;

/** Fits a rigid motion to the flesh of each joint, by least squares. */
export class BoneFit {
  private readonly jointOfBone: number[];
  private readonly groups: { vertices: number[]; positions: Float64Array; masses: Float64Array }[];

  /** `weights` say how much each cage vertex counts. */
  constructor(
    skeleton: Skeleton,
    private readonly cage: Cage,
    private readonly anatomy: Anatomy,
    weights: Float64Array,
  ) {
    this.jointOfBone = jointsOfBones(skeleton, anatomy.layout);
    const members = anatomy.kinds.map((): [number, number][] => []);
    for (const [vertex, shares] of cage.boneShares.entries()) {
      for (const [bone, share] of weights[vertex] > 0 ? shares : [])
        members[this.jointOfBone[bone]]?.push([vertex, share * weights[vertex]]);
    }
    this.groups = members.map((list) => ({
      vertices: list.map(([vertex]) => vertex),
      positions: Float64Array.from(list.flatMap(([vertex]) => pointAt(cage.positions, vertex))),
      masses: Float64Array.from(list, ([, weight]) => weight),
    }));
  }

  /** Each joint's motion for a displacement of the cage. One with too little flesh goes with its parent. */
  motionsOf(displacement: Float64Array): Rigid[] {
    const motions: Rigid[] = [];
    for (const [joint, group] of this.groups.entries()) {
      const { parent, pivot } = this.anatomy.layout.joints[joint];
      const kind = this.anatomy.kinds[joint];
      if (kind === 'held' || group.vertices.length < FEWEST_VERTICES) {
        motions.push(motions[parent] ?? createRigid());
        continue;
      }
      const own = Float64Array.from(group.vertices.flatMap((vertex) => pointAt(displacement, vertex)));
      const centre = massMean(group, group.positions);
      const motion = Float64Array.of(...bestTurn(group, own), 0, 0, 0);
      completeRigid(motion, centre, addScaled3(centre, massMean(group, own), 1, vector3()));
      const slid = () =>
        completeRigid((motions[parent] ?? createRigid()).slice(), pivot, moveBy(motion, pivot, vector3()));
      motions.push(kind === 'sliding' ? slid() : motion);
    }
    return motions;
  }

  /** The longest part of a small displacement that the joints leave, as a share of its own longest. */
  unexplainedShare(displacement: Float64Array): number {
    const motions = this.motionsOf(displacement);
    const left = displacement.slice();
    const moved = vector3();
    for (const [vertex, shares] of this.cage.boneShares.entries()) {
      const point = pointAt(this.cage.positions, vertex);
      for (const [bone, share] of shares) {
        subtract3(moveBy(motions[this.jointOfBone[bone]] ?? createRigid(), point, moved), point, moved);
        for (let axis = 0; axis < 3; axis++) left[3 * vertex + axis] -= share * moved[axis];
      }
    }
    return longestVector(left) / longestVector(displacement);
  }
}
