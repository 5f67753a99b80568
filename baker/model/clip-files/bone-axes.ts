// Two rigs may differ in their rest poses, in the axes of their bones, and in the way that they face. Rest rotations
// alone do not tell these apart, so the bones' offsets and the clips' own poses decide.
import { type mat3, quat, vec3 } from 'gl-matrix';
import { leastBy, sumOf } from '../../base/collections.js';
import { type Alignment, alignPoses } from './align-poses.js';
import type { Pair, Pairing } from './pairing.js';
import { chainTo, SCENE } from './rig.js';
import { endOf, valueAt } from './rig-clip.js';
import { angleBetween, DEGREE, inverse, NO_TURN, product, turned } from './transform.js';

/** A bone of the model is turned in its scene by `facing` × the file's bone in its scene × `axes`. */
export interface BoneAxes {
  facing: quat;
  axes: Map<Pair, quat>;
  /** Whether the rigs rest in about the same pose. If not, the file may rest in a frame of its clip. */
  restsAlike: boolean;
}

/** The rotation of each pair's node, in its scene. */
type Rotations = (pair: Pair) => quat;

const SAMPLED_SHARES = [0.1, 0.35, 0.6, 0.85];
const SAMPLED_CLIPS = 8;
/** The mean bend between rest poses that are alike. A T pose and an A pose are. */
const ALIKE = 15 * DEGREE;
/** How near a turn has to be to a change of the axes of the scene. */
const NEAR = 20 * DEGREE;
/** Offsets further apart than this are along other axes: in rigs of one shape, and in any two. */
const OTHER_AXIS = { sameShape: 0.5 * DEGREE, any: 25 * DEGREE };
/** The share of bones that may look so in rigs with the same axes. */
const ODD_BONES = 0.2;
/** No pose turns every joint by this much more than another does. */
const WRUNG = 20 * DEGREE;

const DIRECTIONS = [1, -1].flatMap((sign): vec3[] => [
  [sign, 0, 0],
  [0, sign, 0],
  [0, 0, sign],
]);
/** The 24 rotations that take axes to axes. */
const QUARTER_TURNS = DIRECTIONS.flatMap((x) =>
  DIRECTIONS.filter((y) => vec3.dot(x, y) === 0).map((y) =>
    quat.fromMat3([0, 0, 0, 1], [...x, ...y, ...vec3.cross([0, 0, 0], x, y)] as mat3),
  ),
);

function sampleClips({ file, clips }: Pairing): Rotations[] {
  return clips.slice(0, SAMPLED_CLIPS).flatMap((clip) =>
    SAMPLED_SHARES.map((share) => {
      const time = share * endOf(clip);
      const worlds: quat[] = [];
      for (const [node, { parent, rest }] of file.entries()) {
        const track = clip.tracks.get(node)?.rotation;
        worlds.push(product(worlds[parent] ?? NO_TURN, track ? valueAt(track, time) : rest.rotation));
      }
      return ({ other }: Pair) => worlds[other] ?? NO_TURN;
    }),
  );
}

/** The sum of the angles by which the model's joints below the hips leave their rest, in poses of the file. */
function strainOf({ pairs, ownWorld }: Pairing, poses: Rotations[], axesOf: Rotations): number {
  const angles = pairs.flatMap((pair) => {
    const { parent } = pair;
    if (!parent || parent.isCarrier) return [];
    const rest = product(inverse(ownWorld(parent.own).rotation), ownWorld(pair.own).rotation);
    return poses.map((pose) =>
      angleBetween(rest, product(inverse(axesOf(parent)), inverse(pose(parent)), pose(pair), axesOf(pair))),
    );
  });
  return sumOf(angles);
}

/** Whether a bone's children lie along other axes in the two rigs, and not just in other places. */
function hasOtherAxes({ isSameShape }: Pairing, { axes }: Alignment, pair: Pair): boolean {
  const agreeIn = (turn: quat) =>
    pair.children.every(({ isRigid, slides, offsets: [own, other] }) => {
      const slack = isSameShape && !slides ? OTHER_AXIS.sameShape : OTHER_AXIS.any;
      return !isRigid || vec3.angle(turned(turn, own), other) <= slack;
    });
  return !agreeIn(NO_TURN) && (!isSameShape || agreeIn(axes.get(pair) as quat));
}

/** Whether local rotations mean the same in both rigs, as in two exports of one skeleton, whatever pose each rests in. */
function sharesAxes(pairing: Pairing, alignment: Alignment, poses: Rotations[]): boolean {
  const { axes, bendSum } = alignment;
  const bones = pairing.pairs.filter(({ children }) => children.some(({ isRigid }) => isRigid));
  const odd = bones.filter((pair) => hasOtherAxes(pairing, alignment, pair));
  if (odd.length > ODD_BONES * bones.length || (odd.length > 0 && bendSum < DEGREE)) return false;

  // Bones may still be rolled about their length. Then the rest rotations differ by far more than the poses do, and
  // the clips would wring the model's joints.
  const restGap = strainOf(pairing, [({ other }) => pairing.otherWorld(other).rotation], () => NO_TURN);
  if (restGap <= 2 * bendSum + DEGREE) return true;
  const [asCopied, asAligned] = [() => NO_TURN, (pair: Pair) => axes.get(pair) as quat].map((axesOf) =>
    strainOf(pairing, poses, axesOf),
  );
  // Nothing shows where the last bone of a limb points, so if only such bones differ, it may well be by their pose.
  const isAtEndsAlone = bones.every((pair) => angleBetween(axes.get(pair) as quat, NO_TURN) < DEGREE);
  return asCopied <= asAligned + (isAtEndsAlone ? WRUNG * poses.length * pairing.pairs.length : 0);
}

/** The turn from the file's scene to the model's: none, unless one lies on its back or faces another way. */
function facingOf(pairing: Pairing, hipsAxes: quat, restsAlike: boolean, poses: Rotations[]): quat {
  const { model, file, hips, ownWorld, otherWorld } = pairing;
  const turnFrom = (rotation: quat) => product(ownWorld(hips.own).rotation, inverse(product(rotation, hipsAxes)));
  const atRest = turnFrom(otherWorld(hips.other).rotation);
  const ownArmature = ownWorld(chainTo(model, hips.own).at(-2) ?? SCENE).rotation;
  const otherArmature = otherWorld(chainTo(file, hips.other).at(-2) ?? SCENE).rotation;
  const armatures = product(ownArmature, inverse(otherArmature));
  const isUpright = (turn: quat) => turned(turn, [0, 1, 0])[1] > Math.cos(DEGREE);
  // A file that rests in a frame of its clip may be lying down, or standing sideways.
  const quarterTurns = QUARTER_TURNS.filter((turn) => restsAlike || Math.abs(turn[1]) > 0.99);
  const candidates = [NO_TURN, ...(restsAlike || isUpright(armatures) ? [armatures] : []), ...quarterTurns];
  const nearest = leastBy(candidates, (turn) => Math.round(angleBetween(turn, atRest) / (0.1 * DEGREE)));
  const missOf = (turn: quat) => sumOf(poses.map((pose) => angleBetween(turn, turnFrom(pose(hips)))));
  return angleBetween(nearest, atRest) < NEAR && missOf(nearest) < missOf(NO_TURN) ? nearest : NO_TURN;
}

export function findBoneAxes(pairing: Pairing): BoneAxes {
  const { pairs, hips, ownWorld, otherWorld } = pairing;
  const poses = sampleClips(pairing);
  const unturned = alignPoses(pairing);
  const isShared = sharesAxes(pairing, unturned, poses);
  const axesIn = (alignment: Alignment, pair: Pair) =>
    isShared && !hasOtherAxes(pairing, alignment, pair) ? NO_TURN : (alignment.axes.get(pair) as quat);
  const restsAlike = unturned.restBend < ALIKE;
  const facing = facingOf(pairing, axesIn(unturned, hips), restsAlike, poses);
  const aligned = facing === NO_TURN ? unturned : alignPoses(pairing, facing);
  const carried = ({ own, other }: Pair) =>
    product(inverse(otherWorld(other).rotation), inverse(facing), ownWorld(own).rotation);
  const axes = new Map(pairs.map((pair) => [pair, pair.isCarrier ? carried(pair) : axesIn(aligned, pair)]));
  return { facing, axes, restsAlike };
}
