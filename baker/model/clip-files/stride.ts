import { type quat, vec3 } from 'gl-matrix';
import { leastBy, sumOf } from '../../base/collections.js';
import type { BoneAxes } from './bone-axes.js';
import type { Pair, Pairing } from './pairing.js';
import { chainTo, SCENE } from './rig.js';
import { placeOf } from './rig-clip.js';
import { minus, product, turned } from './transform.js';

/** How the file's distances become the model's. */
export interface Stride {
  /** A factor on every move, so that longer legs take longer steps. */
  scale: number;
  /** Where the model's hips are when the file is at rest, from their own rest, in the scene. A file may rest in a crouch. */
  hipsOffset: vec3;
}

/** Hips that rest and start further apart than this share of the skeleton's height, in the same pose, have different origins. */
const OTHER_ORIGIN = 0.25;
/** A foot is on the ground up to this share of that height. */
const ANKLE = 0.1;

/** The pairs from below the hips down to the one that is lowest in the model. */
function legOf({ pairs, hips, ownWorld }: Pairing): Pair[] {
  const chains = new Map<Pair | undefined, Pair[]>([[hips, []]]);
  for (const pair of pairs) {
    const above = chains.get(pair.parent);
    if (above) chains.set(pair, [...above, pair]);
  }
  return leastBy(chains.values(), (chain) => ownWorld((chain.at(-1) ?? hips).own).translation[1]);
}

/** The ratio of the legs' lengths. The pelvis does not swing, and a bone counts as far as it is upright. */
function legRatio({ ownWorld, lengthRatio }: Pairing, leg: Pair[]): number {
  const drops = leg.slice(1).map(({ own, offsets }, i) => {
    const drop = ownWorld(leg[i].own).translation[1] - ownWorld(own).translation[1];
    return [drop, (drop * vec3.length(offsets[1])) / (vec3.length(offsets[0]) || 1)];
  });
  const [own, other] = [0, 1].map((side) => sumOf(drops.map((drop) => drop[side])));
  return own > 0 && other > 0 ? own / other : lengthRatio;
}

/** Where the file's hips rest, from the model's. The ground is at the origin of the scenes, or at that of the armatures. */
function offsetOfHips({ model, file, hips, ownWorld, otherWorld }: Pairing, facing: quat, scale: number): vec3 {
  const offsets = [
    [SCENE, SCENE],
    [model[hips.own].parent, file[hips.other].parent],
  ].map(([own, other]) => {
    const theirs = turned(facing, minus(otherWorld(hips.other).translation, otherWorld(other).translation));
    return minus(vec3.scale(theirs, theirs, scale), minus(ownWorld(hips.own).translation, ownWorld(own).translation));
  });
  return leastBy(offsets, (offset) => vec3.length(offset));
}

/** How far the model's hips rise if its leg takes the pose that the file rests in, and its foot stays on the ground. */
function riseOnLeg({ hips, ownWorld, otherWorld }: Pairing, { facing, axes }: BoneAxes, leg: Pair[]): number {
  const rises = leg.map(({ own, offsets }, i) => {
    const parent = leg[i - 1] ?? hips;
    const posed = turned(product(facing, otherWorld(parent.other).rotation, axes.get(parent) as quat), offsets[0]);
    return ownWorld(own).translation[1] - ownWorld(parent.own).translation[1] - posed[1];
  });
  return sumOf(rises);
}

/** How near the hips come to the model's at the start of any clip, if at rest they are `offset` from them. */
function nearestStart({ file, clips, hips, otherWorld }: Pairing, facing: quat, scale: number, offset: vec3): number {
  const gaps = clips.map((clip) => {
    const start = placeOf(file, clip, chainTo(file, hips.other), 0).translation;
    const move = turned(facing, minus(start, otherWorld(hips.other).translation));
    return vec3.length(vec3.scaleAndAdd(move, offset, move, scale));
  });
  return Math.min(vec3.length(offset), ...gaps);
}

export function findStride(pairing: Pairing, axes: BoneAxes): Stride {
  const { hips, otherWorld, lengthRatio, isSameShape, height } = pairing;
  const { facing, restsAlike } = axes;
  if (hips.isCarrier) return { scale: lengthRatio, hipsOffset: [0, 0, 0] };
  const leg = legOf(pairing);
  const scale = isSameShape ? lengthRatio : legRatio(pairing, leg);
  const offset = offsetOfHips(pairing, facing, scale);
  if (isSameShape || leg.length === 0) {
    const hasOtherOrigin = restsAlike && nearestStart(pairing, facing, scale, offset) > OTHER_ORIGIN * height;
    return { scale, hipsOffset: hasOtherOrigin ? [0, 0, 0] : offset };
  }

  // Hips lie elsewhere in a body of another build, so the foot says how high they are.
  const rise = riseOnLeg(pairing, axes, leg);
  if (restsAlike) return { scale, hipsOffset: [0, rise, 0] };
  const footHeight = scale * turned(facing, otherWorld(leg[leg.length - 1].other).translation)[1];
  return { scale, hipsOffset: [offset[0], rise + (footHeight > ANKLE * height ? footHeight : 0), offset[2]] };
}
