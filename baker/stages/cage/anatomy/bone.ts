import type { Point3 } from '../../../base/geometry/points.js';
import { wordsOf } from '../../../model/animation/clip-name.js';

/** Lengths are in units of size, and masses are shares of the body's. */
export interface Bone {
  index: number;
  name: string;
  parent?: Bone;
  /** Heaviest first. */
  children: Bone[];
  pivot: Point3;
  /** The visible vertices that it moves most, without and with those of props. */
  flesh: number[];
  vertices: number[];
  /** Σ mass × (x, y, z, 1)_i × (x, y, z, 1)_j. */
  moments: Float64Array;
  mass: number;
  /** With all that hangs from it. */
  carried: number;
  /** Whether its parent's space is scaled evenly, so that a turn in it is a rotation. */
  canTurn: boolean;
  /** A twist bone spreads its parent's roll along the skin. It has no children here, and is never a joint. */
  isTwist: boolean;
  /** The file's own springs or constraints turn it, as a VRM's do, so it is no joint and no part of a limb. */
  isDriven: boolean;
  /** The nodes that move no flesh themselves, and that it stands in for. */
  standsFor: number[];
}

export interface BoneTree {
  root: Bone;
  /** All of the surface's, in its order. Some may lie outside the root's tree. */
  bones: Bone[];
  /** The meshes that no node moves, if they only stand beside the body. */
  scenery?: Bone;
}

export const subtreeOf = (bone: Bone): Bone[] => [bone, ...bone.children.flatMap(subtreeOf)];
export const ancestorsOf = (bone: Bone): Bone[] => (bone.parent ? [bone.parent, ...ancestorsOf(bone.parent)] : []);

export const isNamed = ({ name }: { name: string }, word: RegExp) => wordsOf(name).some((own) => word.test(own));

export function centreOf(bones: Bone[]): Point3 {
  const momentOf = (i: number) => bones.reduce((sum, { moments }) => sum + moments[i], 0);
  const mass = momentOf(15);
  return mass === 0 ? bones[0].pivot : ([12, 13, 14].map((i) => momentOf(i) / mass) as Point3);
}

/** Whether two bones could be the left and the right of a pair. */
export function areTwins(a: Bone, b: Bone): boolean {
  return (
    a !== b &&
    [a, b].every(({ isTwist, isDriven }) => !isTwist && !isDriven) &&
    a.parent === b.parent &&
    Math.abs(a.carried - b.carried) < 0.35 * Math.max(a.carried, b.carried) &&
    Math.abs(a.pivot[1] - b.pivot[1]) < 0.04 &&
    Math.abs(subtreeOf(a).length - subtreeOf(b).length) <= 0.3 * subtreeOf(a).length + 1
  );
}

/** Those of some bones that make pairs. The most alike pair off first, so a neck as heavy as a wing is left over. */
export function pairedAmong(bones: Bone[]): Bone[] {
  const candidates = bones.flatMap((a, i) =>
    bones.slice(0, i).flatMap((b) => (areTwins(a, b) || areTwins(b, a) ? [[a, b]] : [])),
  );
  const unlikeness = ([a, b]: Bone[]) => Math.abs(a.carried - b.carried) / (a.carried + b.carried);
  const paired = new Set<Bone>();
  for (const pair of candidates.sort((first, second) => unlikeness(first) - unlikeness(second))) {
    if (pair.some((bone) => paired.has(bone))) continue;
    for (const bone of pair) paired.add(bone);
  }
  return [...paired];
}
