// Which bones a model stands on, judged by its clips. The rest pose may have a foot lifted, or a fist on the floor.
import { AFFINE, place } from '../../../../shared/rig/affine.js';
import { Pose } from '../../../../shared/rig/pose.js';
import { leastBy, range } from '../../../base/collections.js';
import { type Point3, pointAt } from '../../../base/geometry/points.js';
import type { Surface } from '../../../model/surface/surface.js';
import { type Bone, centreOf, isNamed } from './bone.js';
import type { ClipPoses } from './clip-poses.js';

// Heights are in units of size, and shares are of the poses in which the model is upright.

/** A bone this near the ground may stand on it, and one this near the lowest of all does. */
const NEAR = 0.025;
const LOWEST = 0.005;
/** One that keeps within this of its own lowest height is at rest there. */
const STEADY = 0.004;
const SHARES = { steady: 0.4, sunk: 0.25 };
/** A foot is on the ground at least this often, beside the bone that is there most. A hand that brushes it is not. */
const BEARING = 0.35;
/** With its middle under this share of its height at rest, a model sits or lies. */
const UPRIGHT = 0.65;

export const FOOT = /^(foot|feet|toes?|paw|hoof|leg|heel|ankle)$/;
const NO_FOOT = /^(tail|fins?|flipper|fluke|wings?)$/;
const AFLOAT = /^(swim|swimming|fly|flying|flight|hover|hovering|glide|gliding|float|floating)$/;
const AFOOT = /^(walk|walking|run|running|jog|trot|gallop|crawl|stand|standing|land|landing)$/;

export interface Ground {
  height: number;
  /** The bones that rest on it. None for a swimmer or a flyer. */
  contacts: Bone[];
}

/** The vertices that reach furthest in 26 directions. The lowest of all is near one of them in any pose. */
export function extremesOf(positions: Float64Array, vertices: number[]): Point3[] {
  const ways = range(27).map((n) => [(n % 3) - 1, (Math.floor(n / 3) % 3) - 1, Math.floor(n / 9) - 1]);
  const furthest = ways
    .filter((way) => vertices.length > 0 && way.some(Boolean))
    .map(([x, y, z]) =>
      leastBy(vertices, (v) => x * positions[3 * v] + y * positions[3 * v + 1] + z * positions[3 * v + 2]),
    );
  return [...new Set(furthest)].map((vertex) => pointAt(positions, vertex));
}

export function heightOf(bones: Float64Array, bone: Bone, points: Point3[]): number {
  return points.reduce((least, point) => Math.min(least, place(bones, bone.index * AFFINE, 1, ...point)), Infinity);
}

const shareOf = <T>(items: T[], test: (item: T, index: number) => boolean) => items.filter(test).length / items.length;

/** Loops if there are any, since one-shots are often falls and leaps. */
function uprightPoses(rest: Float64Array, bones: Bone[], clips: ClipPoses[], restHeight: number): Float64Array[] {
  const centres = bones.map((bone) => [centreOf([bone])]);
  const middleOf = (pose: Float64Array) =>
    bones.reduce((sum, bone, i) => sum + bone.mass * (heightOf(pose, bone, centres[i]) - restHeight), 0);
  const isUpright = (pose: Float64Array) => middleOf(pose) > UPRIGHT * middleOf(rest);
  const choices = [clips.filter(({ loop }) => loop), clips].map((some) => some.flatMap(({ poses }) => poses));
  return [...choices.map((poses) => poses.filter(isUpright)), choices[1]].find(({ length }) => length > 0) ?? [rest];
}

/** A bird that only flies is afloat, feet and all. One that also has other clips may stand in those. */
function isAfloat(clips: ClipPoses[], contacts: Bone[]): boolean {
  const afloat = clips.filter((clip) => isNamed(clip, AFLOAT));
  if (afloat.length === 0 || clips.some((clip) => isNamed(clip, AFOOT))) return false;
  return afloat.length === clips.length || !contacts.some((bone) => isNamed(bone, FOOT));
}

export function findGround(surface: Surface, bones: Bone[], clips: ClipPoses[]): Ground {
  const rest = new Pose(surface.skeleton, surface.frame).bones;
  const all = bones.filter(({ flesh }) => flesh.length > 0);
  const extremes = all.map(({ flesh }) => extremesOf(surface.positions, flesh));
  const restHeight = Math.min(...all.map((bone, i) => heightOf(rest, bone, extremes[i])));
  const poses = uprightPoses(rest, all, clips, restHeight);
  const tracks = all
    .map((bone, i) => ({ bone, heights: poses.map((pose) => heightOf(pose, bone, extremes[i])) }))
    .filter(({ bone }) => !isNamed(bone, NO_FOOT));

  const contactsAt = (ground: number) => {
    const above = tracks.filter(
      ({ heights }) => shareOf(heights, (height) => height < ground - 1.5 * NEAR) < SHARES.sunk,
    );
    const lowest = poses.map((_, n) => Math.min(...above.map(({ heights }) => heights[n])));
    const measured = above.map(({ bone, heights }) => {
      const near = heights.filter((height) => Math.abs(height - ground) < NEAR);
      const least = Math.min(...near);
      return {
        bone,
        near: near.length,
        lowest: shareOf(heights, (height, n) => height < Math.min(lowest[n] + LOWEST, ground + NEAR)),
        isSteady: poses.length > 1 && shareOf(heights, (height) => Math.abs(height - least) < STEADY) >= SHARES.steady,
      };
    });
    const isOften = (own: (typeof measured)[number], field: 'near' | 'lowest') =>
      own[field] > BEARING * Math.max(...measured.map((other) => other[field]));
    return measured.filter(
      (own) => isOften(own, 'near') && (isNamed(own.bone, FOOT) || isOften(own, 'lowest') || own.isSteady),
    );
  };
  // The clips may stand on another level than the rest pose does.
  const levels = poses.map((_, n) => Math.min(...tracks.map(({ heights }) => heights[n]))).sort((a, b) => a - b);
  const level = levels[levels.length >> 2];
  const isLevelSteady = shareOf(levels, (height) => Math.abs(height - level) < STEADY) >= SHARES.steady;
  const height = contactsAt(restHeight).length === 0 && isLevelSteady ? level : restHeight;
  const contacts = contactsAt(height).map(({ bone }) => bone);
  return { height, contacts: isAfloat(clips, contacts) ? [] : contacts };
}
