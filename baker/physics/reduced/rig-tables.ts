import { identity, solveDense } from '../../../shared/algebra/matrix.js';
import type { Rig, Skeleton } from '../../../shared/format/dynamics.js';
import { interpolate } from '../../base/geometry/blend.js';
import { pointAt } from '../../base/geometry/points.js';
import type { Cage } from '../cage/cage.js';

/** Holds a bone that no chain of joints ties to a pinned one. */
const RIDGE = 1e-9;

/**
 * The offsets that best close all joints while pinned bones stay put: the least-squares solution of
 * offset(b) - offset(a) = gap for each joint (a, b). Along a free limb that is a plain sum. Between two pinned feet,
 * what does not add up is shared by the joints of the chain.
 */
function spreadGaps(joints: Cage['joints'], count: number, pinned: (bone: number) => boolean): Float64Array {
  const laplacian = identity(count, RIDGE);
  const incidence = new Float64Array(count * joints.length);
  for (const [joint, { bones }] of joints.entries()) {
    for (const [side, bone] of bones.entries()) {
      laplacian[bone * count + bone] += 1;
      if (pinned(bone)) continue;
      if (!pinned(bones[1 - side])) laplacian[bone * count + bones[1 - side]] -= 1;
      incidence[bone * joints.length + joint] = side === 0 ? -1 : 1;
    }
  }
  return solveDense(laplacian, incidence, count) ?? incidence.fill(0);
}

/** What the runtime needs to couple the rig and the flesh; see `Rig`. `masses` sum to 1. */
export function buildRig(
  skeleton: Skeleton,
  cage: Cage,
  masses: Float64Array,
  basis: Float64Array[],
  pinnedBones: Set<number>,
): Rig {
  const [rank, count] = [basis.length, skeleton.bones.length];
  const inertia = new Float64Array(count * 12 * rank);
  const moments = new Float64Array(count * 4);
  for (const [vertex, shares] of cage.boneShares.entries()) {
    for (const [bone, share] of shares) {
      for (const [j, coordinate] of [...pointAt(cage.positions, vertex), 1].entries()) {
        const moment = share * masses[vertex] * coordinate;
        moments[4 * bone + j] += moment;
        for (let i = 0; i < 3; i++) {
          for (let k = 0; k < rank; k++)
            inertia[(12 * bone + 4 * i + j) * rank + k] += moment * basis[k][3 * vertex + i];
        }
      }
    }
  }
  const blends = cage.joints.map(({ at }) => at);
  const atJoints = basis.map((vector) => interpolate(blends, vector));
  return {
    ...skeleton,
    inertia: new Float32Array(inertia),
    moments: new Float32Array(moments),
    joints: cage.joints.flatMap(({ bones }) => bones),
    jointBasis: Float32Array.from(
      { length: 3 * blends.length * rank },
      (_, i) => atJoints[i % rank][Math.floor(i / rank)],
    ),
    spread: new Float32Array(
      spreadGaps(cage.joints, count, (bone) => pinnedBones.has(bone) || skeleton.bones[bone] < 0),
    ),
  };
}
