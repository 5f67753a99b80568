import { vec3 } from 'gl-matrix';
import { flatten } from '../../../../shared/algebra/vector.js';
import type { Arm, Hinge, Leg } from '../../../../shared/format/turns.js';
import { leastBy } from '../../../base/collections.js';
import { type Point3, pointAt } from '../../../base/geometry/points.js';
import type { Surface } from '../../../model/surface/surface.js';
import type { Anatomy, JointKind } from '../../../physics/cage/anatomy.js';
import { ancestorsOf, type Bone, centreOf, subtreeOf } from './bone-tree.js';
import { isNamed } from './ground.js';
import { findArms, frontOf, hingeOf, type LegBones, type Limb, tipOf } from './limbs.js';
import type { Stance } from './stance.js';

/** What swings on after the body has settled, and what a game animates for other reasons. */
const APPENDAGE = /^(tail|ears?|cape|cloak|coat|hair|ponytail|braid|antenna|skirt|scarf|tentacle|feather|bust|breast)$/;
const FEATURE = /^(jaw|eyes?|eyelid|lid|brow|eyebrow|lips?|mouth|tongue|teeth|cheek|nose|twist|roll)$/;
/** A bone is a joint if it carries this share of the mass, this far in units of size. The lightest past a count are not. */
const LEAST_MASS = 0.002;
const LEAST_LEVER = 0.05;
const MOST_JOINTS = 48;
/** Shares of the mass under which a branch is an appendage: of the root, and of any other bone. */
const TAIL_MASS = 0.12;
const EAR_MASS = 0.025;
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

/** The kind of each bone that is a joint. */
function classify(surface: Surface, root: Bone, { legs, held }: Stance, arms: Limb[], hinges: Map<Bone, Hinge>) {
  const limbs = [...legs, ...arms];
  const isAppendage = (bone: Bone) =>
    isNamed(bone, APPENDAGE) ||
    (bone.carried < (bone.parent === root ? TAIL_MASS : EAR_MASS) &&
      !subtreeOf(bone).some((below) => limbs.some(({ top }) => top === below) || isNamed(below, /^(head|neck|face)$/)));
  const kindOf = (bone: Bone): JointKind | undefined => {
    const lineage = [bone, ...ancestorsOf(bone)];
    const leg = legs.find(({ top }) => lineage.includes(top));
    const limb = leg ?? arms.find(({ top }) => lineage.includes(top));
    if (held.includes(bone) || surface.skeleton.bones[bone.index] < 0) return 'held';
    if (leg && leg.foot !== leg.middle && lineage.includes(leg.foot)) return bone === leg.foot ? 'held' : undefined;
    const lever = vec3.distance(bone.pivot, tipOf(surface, bone, bone.pivot));
    const isSlight = bone.carried < LEAST_MASS || lever < LEAST_LEVER || isNamed(bone, FEATURE);
    if (isSlight && bone !== root && bone !== limb?.upper && bone !== limb?.middle) return undefined;
    if (!bone.canTurn) return 'sliding';
    if (bone === root) return 'root';
    if (bone === limb?.upper) return 'limb';
    if (bone === limb?.middle) return hinges.has(bone) ? 'hinge' : 'limb';
    if (limb) return 'fixed';
    return lineage.slice(0, -1).some(isAppendage) ? 'appendage' : 'trunk';
  };
  const kinds = subtreeOf(root).flatMap((bone) => {
    const kind = kindOf(bone);
    return kind ? [[bone, kind] as const] : [];
  });
  const optional = kinds.filter(([, kind]) => ['trunk', 'appendage', 'fixed'].includes(kind));
  const spare = optional.sort(([a], [b]) => a.carried - b.carried).slice(0, Math.max(0, kinds.length - MOST_JOINTS));
  return new Map(kinds.filter((entry) => !spare.includes(entry)));
}

/** The joint of each of the rig's nodes. Nodes without flesh go with what is above them, or with the body that they group. */
function jointsOfNodes({ skeleton }: Surface, joints: Bone[], { legs }: Stance): number[] {
  const nodeOf = (bone: Bone) => skeleton.bones[bone.index];
  const lineageOf = (node: number): number[] => (node < 0 ? [] : [node, ...lineageOf(skeleton.parents[node])]);
  const body = subtreeOf(joints[0]).filter((bone) => !legs.some(({ foot }) => subtreeOf(foot).includes(bone)));
  const common = lineageOf(nodeOf(joints[0])).find((node) =>
    body.every((bone) => lineageOf(nodeOf(bone)).includes(node)),
  );
  const nodes: number[] = [];
  for (const [node, parent] of skeleton.parents.entries()) {
    const bone = subtreeOf(joints[0]).find((other) => nodeOf(other) === node);
    const carrier = bone && [bone, ...ancestorsOf(bone)].find((above) => joints.includes(above));
    nodes.push(carrier ? joints.indexOf(carrier) : node === common ? 0 : parent < 0 ? -1 : nodes[parent]);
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
  const distances = ancestorsOf(top)
    .flatMap(({ flesh }) => flesh)
    .map((vertex) =>
      vec3.length(vec3.cross([0, 0, 0], vec3.subtract([0, 0, 0], pointAt(positions, vertex), low), axis)),
    )
    .sort((a, b) => a - b);
  return { trunk: [low, high], radius: distances[distances.length >> 1] ?? 0 };
}

function meanOf(points: Point3[]): Point3 {
  return points.reduce((sum, point) => vec3.scaleAndAdd(sum, sum, point, 1 / points.length) as Point3, [0, 0, 0]);
}

/** `poses` are the bones' matrices in the clips. */
export function buildAnatomy(
  surface: Surface,
  { root, bones }: { root: Bone; bones: Bone[] },
  stance: Stance,
  poses: Float64Array[],
): Anatomy {
  const { legs, ground } = stance;
  const appendages = subtreeOf(root).filter((bone) => isNamed(bone, APPENDAGE) && bone !== root);
  const arms = findArms(surface, root, [...legs.map(({ top }) => top), ...appendages]);
  const front = frontOf(legs);
  const back = vec3.negate([0, 0, 0], front) as Point3;
  const bends = new Map(
    [...legs, ...arms].map((limb) => [limb, hingeOf(limb, poses, arms.includes(limb) ? front : back)]),
  );
  const hinges = new Map(
    [...bends].flatMap(([{ upper, middle }, { hinge, oneWay }]) =>
      oneWay && upper !== middle ? [[middle, hinge]] : [],
    ),
  );
  const kinds = classify(surface, root, stance, arms, hinges);
  const joints = [...kinds.keys()];
  const jointOf = (bone: Bone) =>
    joints.indexOf([bone, ...ancestorsOf(bone)].find((above) => kinds.has(above)) ?? root);

  // The body turns about its hips. A shift of those would part it from legs of one piece, which stay whole.
  const hips = legs.filter(({ top }) => top.parent === root).map(({ upper }) => upper.pivot);
  const centre = hips.length > 0 ? meanOf(hips) : centreOf(subtreeOf(root));
  const shortest = leastBy(legs, (leg) => (leg.upper === leg.foot ? 0 : lengthOf(leg)));
  const shift = !shortest ? FREE_SHIFT : shortest.upper === shortest.foot ? 0 : LEG_SHIFT * lengthOf(shortest);
  const springs = [...kinds.values()].filter((kind) => !['fixed', 'sliding', 'held'].includes(kind));
  const sliding = [...kinds.values()].filter((kind) => kind === 'sliding');
  return {
    layout: {
      joints: [...kinds].map(([bone, kind]) => ({
        parent: bone.parent ? jointOf(bone.parent) : -1,
        bone: bone.index,
        pivot: bone === root ? centre : bone.pivot,
        limits: [TURN_LIMITS[kind], kind === 'root' ? shift : 0],
        hinge: kind === 'hinge' ? hinges.get(bone) : undefined,
      })),
      nodes: jointsOfNodes(surface, joints, stance),
      moments: new Float32Array(flatten(bones.map(({ moments }) => moments))),
      legs: legs.map(
        (leg): Leg => ({
          hip: jointOf(leg.upper),
          knee: jointOf(leg.middle),
          foot: jointOf(leg.foot),
          axis: bends.get(leg)?.hinge.axis ?? [1, 0, 0],
          ankle: leg.end,
          sole: leg.sole,
          play: LEAST_PLAY * lengthOf(leg),
          heights: soleHeights(leg, ground),
        }),
      ),
      arms: arms
        .filter(({ upper }) => kinds.get(upper) === 'limb')
        .map((arm) => ({
          chest: jointOf(arm.top.parent ?? root),
          shoulder: jointOf(arm.upper),
          elbow: jointOf(arm.middle),
          hand: arm.end,
          ...trunkOf(surface, centre, arm, arms),
        })),
    },
    kinds: [...kinds.values()],
    articulated: springs.length >= FEWEST_JOINTS && springs.length > sliding.length,
    feet: legs.map(({ foot }) => foot.name),
    stance: stance.summary,
  };
}
