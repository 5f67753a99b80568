// Which bones are joints, and what each is to the body.
import { vec3 } from 'gl-matrix';
import type { Surface } from '../../../model/surface/surface.js';
import type { JointKind } from '../../../physics/cage/anatomy.js';
import { ancestorsOf, type Bone, isNamed, subtreeOf } from './bone.js';
import { APPENDAGE, holdsHead, type Limb, tipOf } from './limbs.js';
import type { Stance } from './stance.js';

/** The parts of a body that have been found. */
export interface BodyPlan extends Pick<Stance, 'legs' | 'held'> {
  root: Bone;
  arms: Limb[];
  /** The knees and elbows that bend one way only. */
  hinges: Bone[];
}

/** What a game animates for other reasons. */
const FEATURE = /^(jaw|eyes?|eyelid|lid|brow|eyebrow|lips?|mouth|tongue|teeth|cheek|nose)$/;
/** A bone is a joint if it carries this share of the mass, this far in units of size. The lightest past a count are not. */
const LEAST_MASS = 0.002;
const LEAST_LEVER = 0.05;
const MOST_JOINTS = 48;
/** Shares of the mass under which a branch is an appendage: of the root, and of any other bone. */
const TAIL_MASS = 0.12;
const EAR_MASS = 0.025;
/** Kinds that a body with too many joints can do without. */
const OPTIONAL: JointKind[] = ['trunk', 'appendage', 'fixed'];

/** By its name, or as a light branch that holds neither a limb nor the head. */
function startsAppendage(bone: Bone, { root, legs, arms }: BodyPlan): boolean {
  if (isNamed(bone, APPENDAGE)) return true;
  const isLight = bone.carried < (bone.parent === root ? TAIL_MASS : EAR_MASS);
  const holdsLimb = [...legs, ...arms].some(({ top }) => subtreeOf(bone).includes(top));
  return isLight && !holdsLimb && !holdsHead(bone);
}

/** Whether its turn would hardly be seen, or is the game's own. */
function isSlight(surface: Surface, bone: Bone): boolean {
  const lever = vec3.distance(bone.pivot, tipOf(surface, bone, bone.pivot));
  return bone.isTwist || bone.isDriven || bone.carried < LEAST_MASS || lever < LEAST_LEVER || isNamed(bone, FEATURE);
}

/** None for a bone that only goes with its parent. */
function kindOf(surface: Surface, bone: Bone, plan: BodyPlan): JointKind | undefined {
  const { root, legs, arms, held, hinges } = plan;
  const lineage = [bone, ...ancestorsOf(bone)];
  const leg = legs.find(({ top }) => lineage.includes(top));
  const limb = leg ?? arms.find(({ top }) => lineage.includes(top));
  const hasNode = surface.skeleton.bones[bone.index] >= 0;
  if (held.includes(bone) || !hasNode) return 'held';

  const isInFoot = leg && leg.foot !== leg.middle && lineage.includes(leg.foot);
  if (isInFoot) return bone === leg.foot ? 'held' : undefined;
  const isNeeded = [root, limb?.upper, limb?.middle].includes(bone);
  if (!isNeeded && isSlight(surface, bone)) return undefined;

  if (!bone.canTurn) return 'sliding';
  if (bone === root) return 'root';
  if (bone === limb?.upper) return 'limb';
  if (bone === limb?.middle) return hinges.includes(bone) ? 'hinge' : 'limb';
  if (limb) return 'fixed';
  return lineage.some((above) => above !== root && startsAppendage(above, plan)) ? 'appendage' : 'trunk';
}

/** The kind of each bone that is a joint, parents first. */
export function classifyJoints(surface: Surface, plan: BodyPlan): Map<Bone, JointKind> {
  const kinds = new Map<Bone, JointKind>();
  for (const bone of subtreeOf(plan.root)) {
    const kind = kindOf(surface, bone, plan);
    if (kind) kinds.set(bone, kind);
  }

  const optional = [...kinds].filter(([, kind]) => OPTIONAL.includes(kind)).map(([bone]) => bone);
  const excess = Math.max(0, kinds.size - MOST_JOINTS);
  for (const bone of optional.sort((a, b) => a.carried - b.carried).slice(0, excess)) kinds.delete(bone);
  return kinds;
}
