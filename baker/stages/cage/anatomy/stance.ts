import { vec3 } from 'gl-matrix';
import { InputError } from '../../../base/errors.js';
import { quote, suggest } from '../../../base/wording.js';
import type { Recipe } from '../../../model/recipe/schema.js';
import { lineageOf, type Surface } from '../../../model/surface/surface.js';
import type { Cage } from '../../../physics/cage/cage.js';
import { type Pins, SOLE } from '../../../physics/cage/pins.js';
import { ancestorsOf, type Bone, type BoneTree, centreOf, isNamed, pairedAmong, subtreeOf } from './bone.js';
import type { ClipPoses } from './clip-poses.js';
import { FOOT, findGround } from './ground.js';
import { findLegs, type LegBones } from './limbs.js';

/** What holds a rigged model. */
export interface Stance {
  legs: LegBones[];
  /** Bones that do not move at all. */
  held: Bone[];
  /** The ground's height. With none, the feet are held wherever they are. */
  ground?: number;
  /** The visible vertices that pin the cage, unless the recipe does. */
  soles: number[];
  /** A line for the user. */
  summary: string;
}

/** Shares of a bone's mass: pins on so much hold its end, and on the second they hold all of it. */
const TOUCHED = 0.1;
const COVERED = 0.6;
/** A body lies on the ground if this share of its mass touches that, and its ends slope down by less than this sine. */
const LYING = { mass: 0.5, slope: 0.3 };

const listed = (bones: Bone[]) => bones.map(({ name }) => quote(name)).join(', ');
const hasNamedFoot = ({ top }: LegBones) => subtreeOf(top).some((bone) => isNamed(bone, FOOT));
const withAncestors = (bones: Bone[]) => [...new Set(bones.flatMap((bone) => [bone, ...ancestorsOf(bone)]))];

/** The lowest of the flesh of each group of bones. */
function solesOf({ positions, flesh }: Surface, groups: Bone[][]): number[] {
  const heightOf = (vertex: number) => positions[3 * vertex + 1];
  const lowestOf = (vertices: Iterable<number>, sign: number) =>
    [...vertices].reduce((least, vertex) => Math.min(least, sign * heightOf(vertex)), Infinity);
  const thickness = -SOLE * (lowestOf(flesh, 1) + lowestOf(flesh, -1));
  return groups.flatMap((group) => {
    const vertices = group.flatMap((bone) => bone.flesh);
    const top = lowestOf(vertices, 1) + thickness;
    return vertices.filter((vertex) => heightOf(vertex) <= top);
  });
}

/** A named bone without flesh of its own, such as the tip of a toe, stands for the nearest above it that has some. */
function namedFeet(names: string[], surface: Surface, bones: Bone[]): Bone[] {
  const nodeOf = (bone: Bone) => surface.rigNodes[surface.skeleton.bones[bone.index]];
  const joints = surface.parts.flatMap(({ node }) => node.getSkin()?.listJoints() ?? []);
  return names.map((name, i) => {
    const own = bones.find((bone) => bone.name === name);
    const lineage = lineageOf(own ? nodeOf(own) : joints.find((joint) => joint.getName() === name));
    const found = lineage.flatMap((node) => bones.filter((bone) => nodeOf(bone) === node && bone.carried > 0));
    if (found.length > 0) return found[0];
    const known = bones.filter(({ carried }) => carried > 0).map((bone) => bone.name);
    throw new InputError(
      `"feet" names ${quote(name)}, which is no bone that moves the model. ${suggest(name, known)}`,
      {
        path: ['feet', i],
      },
    );
  });
}

/** Whether it lies along the ground, as a snake does, so that what looked like `legs` are its two ends. */
function isLying(legs: LegBones[], contacts: Bone[]): boolean {
  const isLevel = ({ top }: LegBones) => {
    const reach = vec3.subtract([0, 0, 0], centreOf(subtreeOf(top)), top.pivot);
    return -reach[1] < LYING.slope * vec3.length(reach);
  };
  const touching = contacts.reduce((sum, { mass }) => sum + mass, 0);
  const areEnds = legs.length > 0 && legs.length <= 2 && legs.every((leg) => isLevel(leg) && !hasNamedFoot(leg));
  return areEnds && touching > LYING.mass;
}

/** A single limb on the ground beside pairs of legs is a tail, or an elephant's trunk. */
function withoutTail(legs: LegBones[]): LegBones[] {
  const single = legs.filter(({ top }) => !pairedAmong(top.parent?.children ?? []).includes(top));
  const isTail = legs.length >= 3 && single.length === 1 && !hasNamedFoot(single[0]);
  return isTail ? legs.filter((leg) => leg !== single[0]) : legs;
}

/** What the clips stand on: legs, or else bones of the trunk. A belly that brushes the ground between legs holds nothing. */
function guessSupport(surface: Surface, root: Bone, contacts: Bone[]): { legs: LegBones[]; base: Bone[] } {
  const { legs, base } = findLegs(surface, root, contacts, true);
  if (isLying(legs, contacts)) return { legs: [], base: [] };
  return { legs: withoutTail(legs), base: legs.length > 0 ? [] : base };
}

/** From the recipe's `feet`, else from the clips. */
export function standingStance(
  { feet }: Pick<Recipe, 'feet'>,
  surface: Surface,
  { root, bones }: BoneTree,
  clips: ClipPoses[],
): Stance {
  const ground = findGround(surface, subtreeOf(root), clips);
  const { legs, base } = feet
    ? findLegs(surface, root, namedFeet(feet, surface, bones), false)
    : guessSupport(surface, root, ground.contacts);
  const standing = [...legs.map(({ foot }) => foot), ...base];
  const what =
    standing.length > 0 ? `stands on ${listed(standing)}` : 'stands on nothing, as a swimmer, a flyer or a snake does';
  return {
    legs,
    held: withAncestors(base),
    ground: ground.height,
    soles: solesOf(surface, [...legs.map(({ foot }) => subtreeOf(foot)), base]),
    summary: feet ? `${what}, as "feet" says` : `${what}; "feet" in a recipe overrules that`,
  };
}

/** From the cage vertices that the recipe pins. */
export function pinnedStance(surface: Surface, cage: Cage, root: Bone, { given: pinned, bones }: Pins): Stance {
  const sums = new Map<number, [number, number]>();
  for (const [vertex, shares] of cage.boneShares.entries()) {
    for (const [bone, share] of shares) {
      const [held, all] = sums.get(bone) ?? [0, 0];
      sums.set(bone, [held + pinned[vertex] * share * cage.masses[vertex], all + share * cage.masses[vertex]]);
    }
  }
  const shareOf = ({ index }: Bone) => (sums.get(index)?.[0] ?? 0) / (sums.get(index)?.[1] || 1);
  const most = Math.max(...subtreeOf(root).map(shareOf));
  // The cage is coarse, so pins on the hips also take the tops of the thighs. That does not plant the feet.
  const isSpill = (bone: Bone) => shareOf(bone) < COVERED && bone.parent && shareOf(bone.parent) > shareOf(bone);
  const contacts = subtreeOf(root).filter((bone) => shareOf(bone) > Math.min(TOUCHED, most / 2) && !isSpill(bone));
  const { legs, base } = findLegs(surface, root, contacts, false);
  const rigid = legs.filter(({ upper, foot }) => upper !== foot && shareOf(upper) > COVERED);
  // A pinned vertex must not move at all, so any bone that has a share in it is held, unless a leg makes up for it.
  const sharing = subtreeOf(root).filter(
    (bone) => bones.has(bone.index) && !legs.some(({ top }) => subtreeOf(top).includes(bone)),
  );
  const ends = [...legs.map(({ foot }) => foot), ...base];
  return {
    legs: legs.filter((leg) => !rigid.includes(leg)),
    held: withAncestors([...base, ...sharing, ...rigid.map(({ foot }) => foot)]),
    soles: [],
    summary: ends.length > 0 ? `is held at ${listed(ends)}, as "pins" says` : 'is free, as "pins" says',
  };
}
