import { ensure, isFloats, isIndex, isList, isNatural } from './check-values.js';
import { PROBE_INFLUENCES, type Rig } from './dynamics.js';
import { type Hinge, JOINT_COORDINATES, type SkinnedPoints, type Turns } from './turns.js';

const isPoint = (point: number[]) => isList(point, Number.isFinite) && point.length === 3;
const isHinge = (hinge: Hinge) => [hinge?.axis, hinge?.upper, hinge?.lower].every(isPoint);

export function isSkinned(points: SkinnedPoints, boneCount: number): boolean {
  const count = points?.positions?.length / 3;
  return (
    isIndex(count, Infinity) &&
    isFloats(points.positions, 3 * count) &&
    [points.weights, points.bones].every((values) => isFloats(values, count * PROBE_INFLUENCES)) &&
    points.bones.every((bone) => isIndex(bone, boneCount))
  );
}

/** Throws unless the joints form a tree on this rig, and all that refers to them is in range. */
export function checkTurns(turns: Turns, { bones, nodes }: Rig, rank: number): void {
  const soundJoints = isList(
    turns?.joints,
    (joint, i) =>
      (i === 0 ? joint?.parent === -1 : isIndex(joint?.parent, i)) &&
      isIndex(joint.bone, bones.length) &&
      isPoint(joint.pivot) &&
      isList(joint.limits, isNatural) &&
      joint.limits.length === 2 &&
      (joint.hinge === undefined || isHinge(joint.hinge)),
  );
  ensure(soundJoints && isIndex(turns.joints.length - 1, bones.length), 'rig.turns.joints');
  const count = turns.joints.length;
  const isJoint = (joint: number) => isIndex(joint, count);
  const soundNodes = isList(turns.nodes, (joint) => isIndex(joint + 1, count + 1));
  ensure(soundNodes && turns.nodes.length === nodes.length, 'rig.turns.nodes');
  ensure(isFloats(turns.basis, count * JOINT_COORDINATES * rank), 'rig.turns.basis');
  ensure(isFloats(turns.moments, 16 * bones.length), 'rig.turns.moments');
  ensure(isSkinned(turns.gauges, bones.length) && turns.gauges.positions.length % 9 === 0, 'rig.turns.gauges');
  const soundLegs = isList(
    turns.legs,
    (leg) =>
      [leg?.hip, leg?.knee, leg?.foot].every(isJoint) &&
      [leg.axis, leg.ankle, leg.heights].every(isPoint) &&
      isNatural(leg.play) &&
      leg.heights[1] < leg.heights[2] &&
      isList(leg.sole, isPoint) &&
      leg.sole.length > 0,
  );
  ensure(soundLegs && turns.legs.length <= count, 'rig.turns.legs');
  const soundArms = isList(
    turns.arms,
    (arm) =>
      [arm?.chest, arm?.shoulder, arm?.elbow].every(isJoint) &&
      isPoint(arm.hand) &&
      isList(arm.trunk, isPoint) &&
      arm.trunk.length === 2 &&
      isNatural(arm.radius),
  );
  ensure(soundArms && turns.arms.length <= count, 'rig.turns.arms');
}
