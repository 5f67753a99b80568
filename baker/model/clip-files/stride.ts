import { vec3 } from 'gl-matrix';
import { leastBy } from '../../base/collections.js';
import type { BoneAxes } from './bone-axes.js';
import type { Pair, Pairing } from './pairing.js';
import { SCENE } from './rig.js';
import { minus, turned } from './transform.js';

/** How the file's distances become the model's. */
export interface Stride {
  /** A factor on every move, so that longer legs take longer steps. */
  scale: number;
  /** Where the file's hips rest, from where the model's do, in the model's scene. A file may rest in a crouch. */
  hipsOffset: vec3;
}

/** Legs whose drop, as a share of their length, differs by less than this stand alike. */
const SAME_STAND = 0.03;
/** The hips' heights give the scale unless the legs' lengths disagree by this factor, as when the origin is no ground. */
const PLAUSIBLE = 1.5;
/** Hips that rest further apart than this share of a leg, in the same pose, have different origins. */
const OTHER_ORIGIN = 0.25;

/** From the hips to the lowest bone below them: the length along the bones, and the height. */
function measureLeg({ pairs, hips, ownWorld, otherWorld }: Pairing, { facing }: BoneAxes) {
  const chainOf = (pair: Pair | undefined): Pair[] => (pair && pair !== hips ? [...chainOf(pair.parent), pair] : []);
  const below = pairs.filter((pair) => pair === hips || chainOf(pair)[0].parent === hips);
  const foot = leastBy(below, ({ own }) => ownWorld(own).translation[1]);
  const [ownLength, otherLength] = [0, 1].map((side) =>
    chainOf(foot).reduce((sum, { offsets }) => sum + vec3.length(offsets[side]), 0),
  );
  const ownDrop = minus(ownWorld(hips.own).translation, ownWorld(foot.own).translation)[1];
  const otherDrop = turned(facing, minus(otherWorld(hips.other).translation, otherWorld(foot.other).translation))[1];
  const standsAlike = Math.abs(ownDrop / ownLength - otherDrop / otherLength) < SAME_STAND;
  return { ownLength, otherLength, standsAlike };
}

export function findStride(pairing: Pairing, axes: BoneAxes): Stride {
  const { model, file, hips, ownWorld, otherWorld, lengthRatio, isSameShape } = pairing;
  if (hips.isCarrier) return { scale: lengthRatio, hipsOffset: [0, 0, 0] };
  const { ownLength, otherLength, standsAlike } = measureLeg(pairing, axes);
  const legRatio = isSameShape || !(ownLength * otherLength > 0) ? lengthRatio : ownLength / otherLength;

  // The ground is at the origin of the scenes, or at that of the armatures.
  const places = [
    [SCENE, SCENE],
    [model[hips.own].parent, file[hips.other].parent],
  ].map(([own, other]) => ({
    own: minus(ownWorld(hips.own).translation, ownWorld(own).translation),
    other: turned(axes.facing, minus(otherWorld(hips.other).translation, otherWorld(other).translation)),
  }));
  const offsetOf = ({ own, other }: (typeof places)[0]) => minus(vec3.scale([0, 0, 0], other, legRatio), own);
  const place = leastBy(places, (candidate) => vec3.length(offsetOf(candidate)));

  if (!isSameShape && standsAlike) {
    const heightRatio = place.own[1] / place.other[1];
    const isPlausible = heightRatio < PLAUSIBLE * legRatio && legRatio < PLAUSIBLE * heightRatio;
    return { scale: isPlausible ? heightRatio : legRatio, hipsOffset: [0, 0, 0] };
  }
  const hasOtherOrigin =
    axes.restsAlike && (standsAlike || ownLength === 0) && vec3.length(offsetOf(place)) > OTHER_ORIGIN * ownLength;
  return { scale: legRatio, hipsOffset: hasOtherOrigin ? [0, 0, 0] : offsetOf(place) };
}
