// Reads a rig's own hierarchy as a chain of limbs, through the helpers that game rigs put in it.
import { vec3 } from 'gl-matrix';
import type { Skeleton } from '../../../../shared/format/dynamics.js';
import { AFFINE } from '../../../../shared/rig/affine.js';
import { Pose } from '../../../../shared/rig/pose.js';
import { leastBy } from '../../../base/collections.js';
import type { Point3 } from '../../../base/geometry/points.js';
import type { Surface } from '../../../model/surface/surface.js';
import { type Bone, isNamed } from './bone.js';

const TWIST = /^(twist|roll)$/;
/** Rigify splits each segment of a limb in two, and the second half is its twist bone. */
const SECOND_HALF = /^DEF-(upper_arm|forearm|thigh|shin)\..*001$/;
/** In units of size. */
const SAME_PLACE = 0.005;
/** A node that carries more of the mass than this groups the body, and is no part of a limb. */
const HEAVIEST_PART = 0.5;

/** Nearest first. */
export function nodesAbove(skeleton: Skeleton, node: number): number[] {
  const parent = skeleton.parents[node] ?? -1;
  return parent < 0 ? [] : [parent, ...nodesAbove(skeleton, parent)];
}

const isNamedTwist = (bone: Bone) => isNamed(bone, TWIST) || SECOND_HALF.test(bone.name);

/** Among a node's children: the only one that starts at its origin, or else the nearest twist bone. */
function standInAt(origin: Point3, children: Bone[]): Bone | undefined {
  const distanceOf = ({ pivot }: Bone) => vec3.distance(pivot, origin);
  const here = children.filter((bone) => distanceOf(bone) < SAME_PLACE);
  if (here.length === 1) return here[0];
  const twists = children.filter((bone) => isNamedTwist(bone) && bone.standsFor.length === 0);
  return leastBy(twists, distanceOf);
}

/**
 * The bone of each node that has one. Some rigs, as Character Creator's, skin a thigh only to twist bones beside the
 * shin. One of those then stands in for the thigh's own node.
 */
function bonesOfNodes({ skeleton, frame }: Surface, bones: Bone[]): Map<number, Bone> {
  const { worlds } = new Pose(skeleton, frame);
  const boneOf = new Map(bones.map((bone) => [skeleton.bones[bone.index], bone]));
  const massUnder = new Float64Array(skeleton.parents.length);
  for (const [node, { mass }] of boneOf) for (const above of nodesAbove(skeleton, node)) massUnder[above] += mass;

  // Children come after their parents, and a bone may stand in for several nodes in a row.
  for (let node = skeleton.parents.length - 1; node >= 0; node--) {
    if (boneOf.has(node) || massUnder[node] > HEAVIEST_PART) continue;
    const origin = [3, 7, 11].map((i) => worlds[node * AFFINE + i]) as Point3;
    const children = [...boneOf].filter(([child]) => skeleton.parents[child] === node).map(([, bone]) => bone);
    const standIn = standInAt(origin, children);
    if (!standIn) continue;
    boneOf.set(node, standIn);
    standIn.standsFor.push(node);
    standIn.pivot = origin;
  }
  return boneOf;
}

/** Each bone's nearest ancestor that is no twist bone. Sets the bones' `standsFor` and `isTwist`, and a stand-in's pivot. */
export function findNodeParents(surface: Surface, bones: Bone[]): Map<Bone, Bone | undefined> {
  const { skeleton } = surface;
  const boneOf = bonesOfNodes(surface, bones);
  const bonesAbove = (bone: Bone) =>
    nodesAbove(skeleton, skeleton.bones[bone.index])
      .flatMap((node) => boneOf.get(node) ?? [])
      .filter((above) => above !== bone);
  for (const bone of bones)
    bone.isTwist = isNamedTwist(bone) && bone.standsFor.length === 0 && bonesAbove(bone).length > 0;
  return new Map(bones.map((bone) => [bone, bonesAbove(bone).find(({ isTwist }) => !isTwist)]));
}
