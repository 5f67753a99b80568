// Turns the tracks of a file's clips into tracks of the model's nodes. A clip drives only what it drove in its file.
import { type quat, vec3 } from 'gl-matrix';
import type { Track } from '../../../shared/rig/track.js';
import { range } from '../../base/collections.js';
import { checkLimit, LIMITS } from '../../base/limits.js';
import { quote } from '../../base/wording.js';
import { type BoneAxes, findBoneAxes } from './bone-axes.js';
import { derive } from './derive-track.js';
import type { Pair, Pairing } from './pairing.js';
import { chainTo, type RigNode } from './rig.js';
import { endOf, localAt, placeOf, type RigClip, type TrackPath, valueAt } from './rig-clip.js';
import { findStride, type Stride } from './stride.js';
import { inverse, minus, offsetIn, product, turned, UNMOVED } from './transform.js';

type Fit = Pairing & BoneAxes & Stride;
type NodeTracks = Partial<Record<TrackPath, Track>>;

/** The file's nodes between a pair and its parent: those above the parent alone, and those above the pair alone. */
function routeOf({ file }: Fit, { other }: Pair, parent: Pair): [number[], number[]] {
  const [up, down] = [chainTo(file, parent.other), chainTo(file, other)];
  return [up.filter((node) => !down.includes(node)), down.filter((node) => !up.includes(node))];
}

/** Where a pair's offset from its parent would be in the model, if the file's were none. */
function shiftOf(fit: Fit, pair: Pair, parent: Pair): vec3 {
  const { hips, scale, ownWorld, otherWorld } = fit;
  const [own, other] = pair.offsets;
  const kept = vec3.scaleAndAdd([0, 0, 0], own, turned(inverse(fit.axes.get(parent) as quat), other), -scale);
  // A bone keeps its own length. In a rig of the same shape, one that is free to slide goes just where the clip puts it.
  if (pair !== hips && (!fit.isSameShape || (pair.isRigid && !pair.slides) || pair.isCarrier)) return kept;
  if (!parent.isCarrier) return [0, 0, 0];

  // The hips, and beside them such bones as the targets of the feet, rest where the file has them.
  const fromOwnHips = minus(ownWorld(pair.own).translation, ownWorld(hips.own).translation);
  const fromOtherHips = turned(
    fit.facing,
    minus(otherWorld(pair.other).translation, otherWorld(hips.other).translation),
  );
  const inScene = minus(vec3.scaleAndAdd([0, 0, 0], fit.hipsOffset, fromOtherHips, scale), fromOwnHips);
  return vec3.add(kept, kept, turned(inverse(ownWorld(parent.own).rotation), inScene));
}

/** The scale of the model's node, for one of the file's: by the same factors on its rest, along its own axes. */
function scaleOf(own: RigNode, other: RigNode, axes: quat, scale: vec3): number[] {
  const factors = range(3).map((axis) => scale[axis] / (other.rest.scale[axis] || 1));
  return range(3).map((axis) => {
    const along = turned(axes, vec3.fromValues(Number(axis === 0), Number(axis === 1), Number(axis === 2)));
    return (own.rest.scale[axis] || 1) * factors.reduce((sum, factor, i) => sum + factor * along[i] ** 2, 0);
  });
}

/** Morph targets match by name, and by their order where the names say nothing. */
function weightsTrack({ targets }: RigNode, other: RigNode, track: Track): Track | undefined {
  const names = other.targets.map(({ name }) => name.toLowerCase());
  const byName = targets.map(({ name }) => (/\p{L}/u.test(name) ? names.indexOf(name.toLowerCase()) : -1));
  const columns = byName.every((k) => k < 0) && targets.length === track.width ? range(track.width) : byName;
  if (columns.every((k) => k < 0)) return undefined;
  return derive([track], (time) => {
    const weights = valueAt(track, time);
    return columns.map((k, own) => weights[k] ?? targets[own].weight);
  });
}

/** Gives the tracks of a pair's node in the model, for any of the clips. */
function followerOf(fit: Fit, pair: Pair, parent: Pair): (clip: RigClip) => NodeTracks {
  const { model, file, ownWorld, otherWorld } = fit;
  const [own, other] = [model[pair.own], file[pair.other]];
  const [up, down] = routeOf(fit, pair, parent);
  const [axes, fromParent] = [fit.axes.get(pair) as quat, inverse(fit.axes.get(parent) as quat)];
  const shift = shiftOf(fit, pair, parent);
  // Nodes of the model that follow nothing may lie between the two. They stay at rest.
  const [anchor, holder] = [ownWorld(parent.own), ownWorld(own.parent)];
  const toHolder = product(inverse(holder.rotation), anchor.rotation);
  const holderOffset = offsetIn(anchor, holder.translation);
  const before = product(toHolder, fromParent);
  const fork = { ...UNMOVED, scale: otherWorld(file[[...up, ...down][0]].parent).scale };

  return (clip) => {
    const { tracks } = clip;
    const placeAt = (nodes: number[], time: number) => placeOf(file, clip, nodes, time, fork);
    const rotationAt = (time: number) => {
      const turnsOf = (nodes: number[]) => nodes.map((node) => localAt(file, clip, node, 'rotation', time));
      return product(before, ...turnsOf(up).map(inverse).reverse(), ...turnsOf(down), axes);
    };
    const translationAt = (time: number) => {
      const offset = turned(fromParent, offsetIn(placeAt(up, time), placeAt(down, time).translation));
      const local = turned(toHolder, minus(vec3.scaleAndAdd(offset, shift, offset, fit.scale), holderOffset));
      return vec3.divide(local, local, holder.scale);
    };

    const tracksOn = (nodes: number[], path: TrackPath) => nodes.flatMap((node) => tracks.get(node)?.[path] ?? []);
    const route = [...up, ...down];
    const turns = tracksOn(route, 'rotation');
    const levers = route.filter((node) => node !== pair.other);
    const moves = [...tracksOn(route, 'translation'), ...tracksOn(levers, 'rotation')];
    const { scale, weights } = tracks.get(pair.other) ?? {};
    const all = {
      translation: moves.length > 0 && derive(moves, translationAt),
      rotation: turns.length > 0 && derive(turns, rotationAt, true),
      scale: scale && derive([scale], (time) => scaleOf(own, other, axes, valueAt(scale, time))),
      weights: weights && weightsTrack(own, other, weights),
    };
    return Object.fromEntries(Object.entries(all).filter(([, track]) => track));
  };
}

/** The file's clips, on the model's nodes. */
export function retarget(pairing: Pairing): RigClip[] {
  for (const clip of pairing.clips)
    checkLimit(endOf(clip), LIMITS.clipSeconds, `seconds in the clip ${quote(clip.name)}`, 'Split it.');
  const axes = findBoneAxes(pairing);
  const fit = { ...pairing, ...axes, ...findStride(pairing, axes) };
  const followers = fit.pairs.flatMap((pair) =>
    pair.parent ? [{ node: pair.own, follow: followerOf(fit, pair, pair.parent) }] : [],
  );
  return fit.clips.map((clip) => ({
    name: clip.name,
    tracks: new Map(
      followers
        .map(({ node, follow }) => [node, follow(clip)] as const)
        .filter(([, own]) => Object.keys(own).length > 0),
    ),
  }));
}
