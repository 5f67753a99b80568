// Legs and arms: which bones they are, and which way their knees and elbows bend.
import { vec3 } from 'gl-matrix';
import type { Hinge } from '../../../../shared/format/turns.js';
import { AFFINE, pullBack, turn } from '../../../../shared/rig/affine.js';
import { leastBy, range } from '../../../base/collections.js';
import { type Point3, pointAt } from '../../../base/geometry/points.js';
import type { Surface } from '../../../model/surface/surface.js';
import { ancestorsOf, areTwins, type Bone, centreOf, isNamed, pairedAmong, subtreeOf } from './bone.js';
import { extremesOf } from './ground.js';

export interface Limb {
  /** The bone at which it leaves the trunk; the one that swings it; and its knee or elbow. */
  top: Bone;
  upper: Bone;
  middle: Bone;
  /** The ankle or the wrist. */
  end: Point3;
}

/** See `Leg` for those of fewer bones. */
export interface LegBones extends Limb {
  foot: Bone;
  sole: Point3[];
}

export interface Bend {
  hinge: Hinge;
  /** Unless the clips bend it both ways, as they would a wing. */
  oneWay: boolean;
}

/** What swings on after the body has settled. */
export const APPENDAGE =
  /^(tail|ears?|cape|cloak|coat|hair|ponytail|braid|antenna|skirt|scarf|tentacle|feather|bust|breast)$/;
const HEAD = /^(head|neck|face)$/;
/** Shares of the mass: no limb has more than the first, and a fork of toes has less than the second. */
const HEAVIEST_LIMB = 0.4;
const HEAVIEST_FOOT = 0.1;
/** A knee or an elbow leaves at least this share of its limb on either side. */
const SHORTEST_SEGMENT = 0.22;
/** A stilt's height, as a share of the leg above it. Then, as shares of that height: its end, and how wide that may be. */
const STILT = { height: 0.3, end: 0.2, width: 0.4 };
/** In units of size. */
const SHORTEST_ARM = 0.12;
/** Sines: a joint that bends this much shows its axis, and one that also bends this far the other way is no hinge. */
const CLEAR_BEND = 0.15;
const BACKWARD_BEND = 0.45;

const direction = (from: Point3, to: Point3) => vec3.normalize([0, 0, 0], vec3.subtract([0, 0, 0], to, from)) as Point3;
const chainFrom = (bone: Bone | undefined, isLink: (bone: Bone) => boolean): Bone[] =>
  bone
    ? [
        bone,
        ...chainFrom(
          bone.children.find((child) => !child.isTwist && !child.isDriven && isLink(child)),
          isLink,
        ),
      ]
    : [];

export const holdsHead = (bone: Bone) => subtreeOf(bone).some((below) => isNamed(below, HEAD));

export function meanOf(points: Point3[]): Point3 {
  return points.reduce((sum, point) => vec3.scaleAndAdd(sum, sum, point, 1 / points.length) as Point3, [0, 0, 0]);
}

/** The vertex of a subtree's flesh that is furthest from a point. */
export function tipOf({ positions }: Surface, bone: Bone, from: Point3): Point3 {
  const flesh = subtreeOf(bone).flatMap((below) => below.flesh);
  if (flesh.length === 0) return bone.pivot;
  return pointAt(
    positions,
    leastBy(flesh, (vertex) => -vec3.squaredDistance(pointAt(positions, vertex), from)),
  );
}

/**
 * The point on which a leg's last bone stands, if that is long and thin, as a spider's is. To hold such a stilt whole, as
 * a foot is held, would stiffen the leg.
 */
function pointOfStilt(chain: Bone[], sole: Point3[]): Point3 | undefined {
  const lowest = leastBy(sole, ([, height]) => height);
  const height = chain[chain.length - 1].pivot[1] - lowest[1];
  const above = chain.slice(1).reduce((sum, bone, i) => sum + vec3.distance(bone.pivot, chain[i].pivot), 0);
  if (!(height > STILT.height * above)) return undefined;
  const end = sole.filter((point) => point[1] < lowest[1] + STILT.end * height);
  const isThin = end.every((point) => vec3.distance(point, lowest) < STILT.width * height);
  return isThin ? meanOf(end) : undefined;
}

/** `contact` is the place in the `chain` of the first bone that touches the ground. */
function legOf(surface: Surface, top: Bone, chain: Bone[], contact: number): LegBones {
  const soleOf = (bone: Bone) => {
    const flesh = subtreeOf(bone).flatMap((below) => below.flesh);
    return flesh.length > 0 ? extremesOf(surface.positions, flesh) : [bone.pivot];
  };
  const last = Math.max(contact, Math.min(2, chain.length - 1));
  const foot = chain[last];
  const sole = soleOf(foot);
  // A bone that goes sideways from the spine to the hip is part of the trunk.
  const first = last >= 3 && direction(chain[0].pivot, chain[1].pivot)[1] > -0.4 ? 1 : 0;
  const upper = chain[first];
  const point = last >= 2 && upper.canTurn && foot.canTurn && pointOfStilt(chain.slice(first, last + 1), sole);
  if (point) return { top, upper, middle: foot, foot, end: point, sole };

  const lowest = Math.min(...sole.map(([, height]) => height));
  const end = last >= 2 ? foot.pivot : (centreOf(subtreeOf(foot)).with(1, lowest) as Point3);
  const shorter = (knee: Bone) => Math.min(vec3.distance(knee.pivot, upper.pivot), vec3.distance(knee.pivot, end));
  const middle = leastBy(chain.slice(first + 1, Math.max(2, last)), (knee) => -shorter(knee));
  const isKnee = middle && shorter(middle) > SHORTEST_SEGMENT * vec3.distance(upper.pivot, end);
  if (last === 1 && upper.canTurn && (!isKnee || isNamed(middle, /^(foot|paw|hoof)$/)))
    return { top, upper, middle: upper, foot, end: foot.pivot, sole };
  if (isKnee && middle.canTurn && upper.canTurn) return { top, upper, middle, foot, end, sole };

  // A leg of one piece is held whole. Under an uneven scale no knee can bend, so only the foot is held.
  const held = upper.canTurn ? top : foot;
  return { top, upper: held, middle: held, foot: held, end, sole: soleOf(held) };
}

/** The legs that end in some `contacts`, and those contacts that belong to the trunk. */
export function findLegs(surface: Surface, root: Bone, contacts: Bone[], withTwins: boolean) {
  const bears = (bone: Bone) => subtreeOf(bone).some((below) => contacts.includes(below));
  const isTrunk = (bone: Bone): boolean =>
    bone === root ||
    bone.carried > HEAVIEST_LIMB ||
    (bone.carried > HEAVIEST_FOOT && bone.children.filter(bears).length > 1) ||
    bone.children.some(isTrunk);
  const tops = subtreeOf(root).filter(
    (bone) => bone.parent && !bone.isDriven && bears(bone) && !isTrunk(bone) && isTrunk(bone.parent),
  );
  const legs = tops.flatMap((top) => {
    const below = chainFrom(top, bears);
    const chain = [...below.slice(0, -1), ...chainFrom(below.at(-1), ({ carried }) => carried > 0)];
    const contact = chain.findIndex((bone) => contacts.includes(bone));
    const own = legOf(surface, top, chain, contact < 0 ? below.length - 1 : contact);
    // A foot that the clips keep a little raised is still one, if its twin is.
    const isFirst = (twin: Bone) => tops.find((other) => areTwins(other, twin)) === top;
    const twins = (top.parent?.children ?? []).filter((twin) => withTwins && !bears(twin) && isFirst(twin));
    return [
      own,
      ...twins.map((twin) => {
        const mirrored = chainFrom(twin, ({ carried }) => carried > 0);
        return legOf(surface, twin, mirrored, Math.min(mirrored.length - 1, chain.indexOf(own.foot)));
      }),
    ];
  });
  return { legs, base: contacts.filter(isTrunk) };
}

/** Limbs that come in pairs, and are no `legs`. One of a single bone has that for its elbow. */
export function findArms(surface: Surface, root: Bone, legs: Limb[]): Limb[] {
  const isAppendage = (bone: Bone) => bone !== root && isNamed(bone, APPENDAGE);
  const taken = [...legs.map(({ top }) => top), ...subtreeOf(root).filter(isAppendage)];
  const paired = pairedAmong(subtreeOf(root).filter((bone) => !isAppendage(bone) && !holdsHead(bone)));
  const isArm = (bone: Bone) =>
    paired.includes(bone) &&
    bone.carried < HEAVIEST_LIMB &&
    !subtreeOf(bone).some((below) => taken.includes(below)) &&
    !ancestorsOf(bone).some((above) => taken.includes(above)) &&
    vec3.distance(bone.pivot, tipOf(surface, bone, bone.pivot)) > SHORTEST_ARM;
  return subtreeOf(root)
    .filter((bone) => isArm(bone) && !ancestorsOf(bone).some(isArm))
    .map((top) => {
      const chain = chainFrom(top, ({ carried }) => carried > 0);
      const tip = tipOf(surface, top, top.pivot);
      const last = chain[chain.length - 1];
      const end = vec3.lerp([0, 0, 0], last.pivot, centreOf(subtreeOf(last)), 2) as Point3;
      const points = [...chain.map(({ pivot }) => pivot), end];
      const shorter = (i: number) =>
        Math.min(vec3.distance(points[i - 1], points[i]), vec3.distance(points[i], points[i + 1]));
      // The elbow is in the nearer part of the arm: a long hand must not pass for a forearm.
      const joints = range(Math.min(3, chain.length)).slice(1);
      const elbow = leastBy(joints, (i) => -shorter(i));
      if (elbow === undefined || shorter(elbow) < (SHORTEST_SEGMENT / 2) * vec3.distance(top.pivot, tip))
        return { top, upper: top, middle: top, end: tip };
      return { top, upper: chain[elbow - 1], middle: chain[elbow], end: points[elbow + 1] };
    });
}

/**
 * How a limb's middle joint bends: as the clips bend it, else as it is bent at rest, else so that its end goes toward
 * `fallback`.
 */
export function hingeOf(limb: Limb, poses: Float64Array[], fallback: Point3): Bend {
  const upper = direction(limb.upper.pivot, limb.middle.pivot);
  const lower = direction(limb.middle.pivot, limb.end);
  const [above, below] = [limb.upper.index * AFFINE, limb.middle.index * AFFINE];
  const bends = poses.map((bones) => {
    const posed = range(3).map((axis) => turn(bones, above, axis, ...upper)) as Point3;
    const seen = range(3).map((axis) => pullBack(bones, below, axis, ...posed)) as Point3;
    return vec3.cross([0, 0, 0], vec3.normalize(seen, seen), lower) as Point3;
  });
  const bent = bends.filter((bend) => vec3.length(bend) > CLEAR_BEND);
  const mean = bent.reduce((sum, bend) => vec3.scaleAndAdd(sum, sum, bend, 1 / bent.length) as Point3, [0, 0, 0]);
  const choices = [mean, vec3.cross([0, 0, 0], upper, lower), vec3.cross([0, 0, 0], lower, fallback)];
  const clear = choices.find((axis) => vec3.length(axis) > CLEAR_BEND / 2) ?? [1, 0, 0];
  const axis = vec3.normalize([0, 0, 0], clear) as Point3;
  const backward = bends.filter((bend) => vec3.dot(bend, axis) < -BACKWARD_BEND).length;
  return { hinge: { axis, upper, lower }, oneWay: backward <= 0.1 * bent.length };
}

/** The way that the toes point; with none, glTF's own front. */
export function frontOf(legs: LegBones[]): Point3 {
  const sum: Point3 = [0, 0, 0];
  for (const { foot, end } of legs) vec3.add(sum, sum, vec3.subtract([0, 0, 0], centreOf(subtreeOf(foot)), end));
  sum[1] = 0;
  return vec3.length(sum) > 0.005 * legs.length ? (vec3.normalize(sum, sum) as Point3) : [0, 0, 1];
}
