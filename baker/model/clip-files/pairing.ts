import { vec3 } from 'gl-matrix';
import { leastBy } from '../../base/collections.js';
import type { Matches } from './match-bones.js';
import { chainTo, type Rig, SCENE, worldsOf } from './rig.js';
import { holds, type RigClip, type TrackPath } from './rig-clip.js';
import { offsetIn, type Transform } from './transform.js';

/** A node of the model, and the node of the clips' file that it follows. */
export interface Pair {
  own: number;
  other: number;
  /** The nearest pair above it in the model. Only the pair of the two scenes has none. */
  parent?: Pair;
  children: Pair[];
  /** Pairs at and below it. */
  count: number;
  /** Where it rests from its parent, along the parent's axes and in the scene's units: in the model, and in the file. */
  offsets: [own: vec3, other: vec3];
  /** Whether it keeps near its place on its parent, so that its offsets show a bone's length and direction. */
  isRigid: boolean;
  /** Whether a clip moves it on its parent at all. */
  slides: boolean;
  /** Whether it only carries the body, as an armature does, or a root bone on the ground. */
  isCarrier: boolean;
}

/** Two rigs, bone by bone. */
export interface Pairing {
  model: Rig;
  file: Rig;
  clips: RigClip[];
  /** Each node's transform in its scene, at rest. */
  ownWorld(node: number): Transform;
  otherWorld(node: number): Transform;
  /** Parents first, from the pair of the scenes. */
  pairs: Pair[];
  /** The first pair of the body itself. */
  hips: Pair;
  /** Of the model's skeleton. */
  height: number;
  /** The median of the model's bone lengths over the file's, and whether nearly all bones have that ratio. */
  lengthRatio: number;
  isSameShape: boolean;
}

/** Shares of the skeleton's height: an offset under the first is none, and a root lies under the second. */
const NO_LENGTH = 1e-3;
const ON_GROUND = 0.1;
/** A bone that stretches by more than this share has no length of its own. */
const STRETCH = 0.1;
/** Rigs have the same shape if this share of their bones has one ratio of lengths, to within the second. */
const SAME_SHAPE = { share: 0.9, slack: 0.01 };

function measureLengths(pairs: Pair[]): Pick<Pairing, 'lengthRatio' | 'isSameShape'> {
  const ratioOf = ({ offsets: [own, other] }: Pair) => vec3.length(own) / vec3.length(other);
  const rigid = pairs.filter(({ isRigid, slides }) => isRigid && !slides);
  const ratios = (rigid.length > 0 ? rigid : pairs)
    .map(ratioOf)
    .filter((ratio) => ratio > 0 && ratio < Infinity)
    .sort((a, b) => a - b);
  const lengthRatio = ratios[ratios.length >> 1] ?? 1;
  const alike = ratios.filter((ratio) => Math.abs(ratio / lengthRatio - 1) < SAME_SHAPE.slack);
  return { lengthRatio, isSameShape: alike.length >= SAME_SHAPE.share * ratios.length };
}

export function pairRigs(model: Rig, file: Rig, clips: RigClip[], matches: Matches): Pairing {
  const [ownWorld, otherWorld] = [worldsOf(model), worldsOf(file)];
  const heights = model.flatMap(({ isBone }, node) => (isBone ? [ownWorld(node).translation[1]] : []));
  const lowest = Math.min(...heights);
  const height = Math.max(...heights) - lowest;
  const scenes: Pair = {
    own: SCENE,
    other: SCENE,
    children: [],
    count: 1,
    offsets: [vec3.create(), vec3.create()],
    isRigid: false,
    slides: false,
    isCarrier: true,
  };
  const isSteady = (node: number, path: TrackPath) => clips.every(({ tracks }) => holds(tracks.get(node)?.[path]));
  // A root that moves, and has limbs fixed to it, is the body itself.
  const movesBody = (own: number, other: number) =>
    !(isSteady(other, 'translation') && isSteady(other, 'rotation')) &&
    [...matches].some(
      ([child, its]) =>
        model[child].parent === own &&
        model[child].isBone &&
        vec3.length(model[child].rest.translation) > 0 &&
        isSteady(its, 'translation'),
    );
  const pairs = new Map([[SCENE, scenes]]);
  for (const [own, other] of matches) {
    const parent = pairs.get(chainTo(model, own).findLast((node) => pairs.has(node)) ?? SCENE) as Pair;
    const place = ownWorld(own).translation;
    const offsets: Pair['offsets'] = [
      offsetIn(ownWorld(parent.own), place),
      offsetIn(otherWorld(parent.other), otherWorld(other).translation),
    ];
    const isRoot =
      vec3.distance(place, ownWorld(model[own].parent).translation) <= NO_LENGTH * height &&
      place[1] <= lowest + ON_GROUND * height;
    const isRigid =
      !parent.isCarrier &&
      chainTo(file, other).includes(parent.other) &&
      clips.every(({ tracks }) => holds(tracks.get(other)?.translation, undefined, STRETCH)) &&
      vec3.length(offsets[0]) > NO_LENGTH * height &&
      vec3.length(offsets[1]) > 0;
    const isCarrier = parent.isCarrier && (!model[own].isBone || isRoot) && !movesBody(own, other);
    const pair = {
      own,
      other,
      parent,
      children: [],
      count: 1,
      offsets,
      isRigid,
      slides: !isSteady(other, 'translation'),
      isCarrier,
    };
    pairs.set(own, pair);
    parent.children.push(pair);
    for (let above: Pair | undefined = parent; above; above = above.parent) above.count++;
  }
  const all = [...pairs.values()];
  const hips = leastBy(all, ({ isCarrier, count }) => (isCarrier ? 0 : -count));
  return { model, file, clips, ownWorld, otherWorld, pairs: all, hips, height, ...measureLengths(all) };
}
