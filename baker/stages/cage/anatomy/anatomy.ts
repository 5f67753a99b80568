// Describes a rig's joints, legs and arms as the baked file has them.
import { vec3 } from 'gl-matrix';
import { flatten } from '../../../../shared/algebra/vector.js';
import type { Arm, Hinge, Leg, TurningJoint } from '../../../../shared/format/turns.js';
import { type Point3, pointAt } from '../../../base/geometry/points.js';
import type { Surface } from '../../../model/surface/surface.js';
import { type Anatomy, hasSpring, type JointKind } from '../../../physics/cage/anatomy.js';
import { ancestorsOf, type Bone, type BoneTree, centreOf, subtreeOf } from './bone.js';
import { classifyJoints } from './joint-kinds.js';
import { type Bend, findArms, frontOf, hingeOf, type LegBones, type Limb, meanOf } from './limbs.js';
import { nodesAbove } from './node-parents.js';
import type { Stance } from './stance.js';

/** A rig moves like a creature with this many joints that turn. */
const FEWEST_JOINTS = 3;
/** The turn that each kind of joint approaches; see `JOINT_COORDINATES`. */
const TURN_LIMITS: Record<JointKind, number> = {
  root: 0.5,
  trunk: 0.45,
  limb: 0.9,
  hinge: 1,
  appendage: 0.9,
  fixed: 1,
  sliding: 0,
  held: 0,
};
/** The root's shift, as a share of the shortest leg; and of size, if nothing holds it. */
const LEG_SHIFT = 0.45;
const FREE_SHIFT = 0.2;
/** A foot is held up to the first of these above the ground, and free from the second: as shares of its leg, and at least. */
const PLANTED = { ofLeg: [0.07, 0.16], least: [0.008, 0.022] };
/** See `Leg.play`: as a share of the leg. */
const LEAST_PLAY = 0.01;
/** A height that no foot reaches. */
const ALOFT = 1e6;

/** The number of the joint that moves a bone: its own, or the nearest above it. */
function jointOf(joints: Bone[], bone: Bone): number {
  return joints.includes(bone) || !bone.parent ? joints.indexOf(bone) : jointOf(joints, bone.parent);
}

/** The joint of each of the rig's nodes. Nodes without flesh go with what is above them, or with the body that they group. */
function jointsOfNodes({ skeleton }: Surface, joints: Bone[], legs: LegBones[]): number[] {
  const nodeOf = (bone: Bone) => skeleton.bones[bone.index];
  const lineageOf = (node: number) => [node, ...nodesAbove(skeleton, node)];
  const bones = subtreeOf(joints[0]);
  const feet = legs.flatMap(({ foot }) => subtreeOf(foot));
  const lineages = bones.filter((bone) => !feet.includes(bone)).map((bone) => lineageOf(nodeOf(bone)));
  const group = lineageOf(nodeOf(joints[0])).find((node) => lineages.every((lineage) => lineage.includes(node)));

  const nodes: number[] = [];
  for (const [node, parent] of skeleton.parents.entries()) {
    const bone = bones.find((other) => nodeOf(other) === node || other.standsFor.includes(node));
    if (bone) nodes.push(jointOf(joints, bone));
    else if (node === group) nodes.push(0);
    else nodes.push(parent < 0 ? -1 : nodes[parent]);
  }
  return nodes;
}

const lengthOf = ({ upper, middle, end }: Limb) =>
  vec3.distance(upper.pivot, middle.pivot) + vec3.distance(middle.pivot, end);

function soleHeights(leg: LegBones, ground: number | undefined): number[] {
  if (ground === undefined) return [-ALOFT, ALOFT, 2 * ALOFT];
  return [ground, ...PLANTED.ofLeg.map((share, i) => ground + Math.max(PLANTED.least[i], share * lengthOf(leg)))];
}

/** The capsule from the hips to between the shoulders, as thick as most of the flesh between them. */
function trunkOf({ positions }: Surface, low: Point3, { top }: Limb, arms: Limb[]): Pick<Arm, 'trunk' | 'radius'> {
  const shoulders = arms.filter((arm) => arm.top.parent === top.parent).map(({ upper }) => upper.pivot);
  const high = meanOf(shoulders);
  const axis = vec3.normalize([0, 0, 0], vec3.subtract([0, 0, 0], high, low));
  const distanceToAxis = (vertex: number) => {
    const offset = vec3.subtract([0, 0, 0], pointAt(positions, vertex), low);
    return vec3.length(vec3.cross([0, 0, 0], offset, axis));
  };
  const distances = ancestorsOf(top).flatMap(({ flesh }) => flesh.map(distanceToAxis));
  const median = distances.sort((a, b) => a - b)[distances.length >> 1];
  return { trunk: [low, high], radius: median ?? 0 };
}

/** Where neither the clips nor the rest pose show it, a knee folds its foot back and an elbow its hand forward. */
function bendsOf(legs: LegBones[], arms: Limb[], poses: Float64Array[]): Map<Limb, Bend> {
  const front = frontOf(legs);
  const back = vec3.negate([0, 0, 0], front) as Point3;
  return new Map([...legs, ...arms].map((limb) => [limb, hingeOf(limb, poses, arms.includes(limb) ? front : back)]));
}

/** The body turns about its hips. */
function rootPivotOf(root: Bone, legs: LegBones[]): Point3 {
  const hips = legs.filter(({ top }) => top.parent === root).map(({ upper }) => upper.pivot);
  return hips.length > 0 ? meanOf(hips) : centreOf(subtreeOf(root));
}

/** A shift would part the body from legs of one piece, which stay whole. */
function rootShiftOf(legs: LegBones[]): number {
  if (legs.length === 0) return FREE_SHIFT;
  return Math.min(...legs.map((leg) => (leg.upper === leg.foot ? 0 : LEG_SHIFT * lengthOf(leg))));
}

function isArticulated(kinds: JointKind[]): boolean {
  const springs = kinds.filter(hasSpring).length;
  return springs >= FEWEST_JOINTS && springs > kinds.filter((kind) => kind === 'sliding').length;
}

/** `poses` are the bones' matrices in the clips. */
export function buildAnatomy(
  surface: Surface,
  { root, bones }: BoneTree,
  { legs, held, ground, summary }: Stance,
  poses: Float64Array[],
): Anatomy {
  const arms = findArms(surface, root, legs);
  const bends = bendsOf(legs, arms, poses);
  const hinges = new Map<Bone, Hinge>();
  for (const [{ upper, middle }, { hinge, oneWay }] of bends) if (oneWay && upper !== middle) hinges.set(middle, hinge);

  const kinds = classifyJoints(surface, { root, legs, arms, held, hinges: [...hinges.keys()] });
  const joints = [...kinds.keys()];
  const rootPivot = rootPivotOf(root, legs);

  const describeJoint = ([bone, kind]: [Bone, JointKind]): TurningJoint => ({
    parent: bone.parent ? jointOf(joints, bone.parent) : -1,
    bone: bone.index,
    pivot: bone === root ? rootPivot : bone.pivot,
    limits: [TURN_LIMITS[kind], kind === 'root' ? rootShiftOf(legs) : 0],
    hinge: kind === 'hinge' ? hinges.get(bone) : undefined,
  });
  const describeLeg = (leg: LegBones): Leg => ({
    hip: jointOf(joints, leg.upper),
    knee: jointOf(joints, leg.middle),
    foot: jointOf(joints, leg.foot),
    axis: bends.get(leg)?.hinge.axis ?? [1, 0, 0],
    ankle: leg.end,
    sole: leg.sole,
    play: LEAST_PLAY * lengthOf(leg),
    heights: soleHeights(leg, ground),
  });
  const describeArm = (arm: Limb): Arm => ({
    chest: jointOf(joints, arm.top.parent ?? root),
    shoulder: jointOf(joints, arm.upper),
    elbow: jointOf(joints, arm.middle),
    hand: arm.end,
    ...trunkOf(surface, rootPivot, arm, arms),
  });

  return {
    layout: {
      joints: [...kinds].map(describeJoint),
      nodes: jointsOfNodes(surface, joints, legs),
      moments: new Float32Array(flatten(bones.map(({ moments }) => moments))),
      legs: legs.map(describeLeg),
      arms: arms.filter(({ upper }) => kinds.get(upper) === 'limb').map(describeArm),
    },
    kinds: [...kinds.values()],
    articulated: isArticulated([...kinds.values()]),
    feet: legs.map(({ foot }) => foot.name),
    stance: summary,
  };
}
