import { leastBy } from '../../base/collections.js';
import { boundsOf } from '../../base/geometry/bounds.js';
import { type Point3, squaredDistance } from '../../base/geometry/points.js';
import type { Matter } from './matter.js';

/** What the rig says of how parts belong together. */
export interface BoneLayout {
  /** Where each bone turns, if it does. */
  pivots: (Point3 | undefined)[];
  /** Each bone's nearest ancestor that has flesh, or -1. */
  parents: number[];
}

/** Two grains that could be joined. */
interface Tie {
  grains: [number, number];
  cost: number;
}

/** Hard parts are joined wherever they touch within this many cells of their best tie. */
const PATCH = 1.5;
/** In a tie's cost, beside its length: the distance to a pivot, and the factor for a parent and its child. */
const PIVOT_WEIGHT = 0.2;
const FAMILY_DISCOUNT = 0.2;

function pairOf({ bones }: Matter, a: number, b: number): number {
  return Math.min(bones[a], bones[b]) * 65536 + Math.max(bones[a], bones[b]);
}

/** Pairs of grains, by the pair of bones that they join. */
export function groupByBones(matter: Matter, links: readonly number[]): Map<number, [number, number][]> {
  const groups = new Map<number, [number, number][]>();
  for (let i = 0; i < links.length; i += 2) {
    const pair = pairOf(matter, links[i], links[i + 1]);
    if (!groups.has(pair)) groups.set(pair, []);
    groups.get(pair)?.push([links[i], links[i + 1]]);
  }
  return groups;
}

/**
 * Links grains that touch if one bone carries both, if both lie inside, or near where the mesh itself passes between
 * their bones. Returns the pairs that touch and stay apart.
 */
function linkNeighbours(matter: Matter): number[] {
  const { grid, voxels } = matter;
  const seams = new Map(
    [...groupByBones(matter, matter.boneLinks)].map(([pair, links]) => {
      const centres = links.flatMap(([grain]) => grid.centreOf(voxels[grain]));
      return [pair, boundsOf(centres, links.keys())];
    }),
  );
  const nearSeam = (a: number, b: number) => {
    const seam = seams.get(pairOf(matter, a, b));
    const margin = grid.cell / 2;
    return (
      seam &&
      grid
        .centreOf(voxels[a])
        .every((value, axis) => value > seam.low[axis] - margin && value < seam.high[axis] + margin)
    );
  };
  const apart: number[] = [];
  const meet = (a: number, first: number) => {
    for (let b = first; b >= 0; b = matter.next(b)) {
      if (matter.bones[a] === matter.bones[b] || Math.min(a, b) >= matter.surfaceGrains || nearSeam(a, b))
        matter.link(a, b);
      else apart.push(a, b);
    }
  };
  for (let grain = 0; grain < matter.count; grain++) {
    meet(grain, matter.next(grain));
    grid.forEachNeighbour(voxels[grain], (voxel) => voxel > voxels[grain] && meet(grain, matter.first(voxel)));
  }
  return apart;
}

/** Visits pairs of grains that face each other across air, by growing all grains outward at one pace. */
function forEachGap(matter: Matter, visit: (a: number, b: number) => void): void {
  const { grid } = matter;
  const owners = new Int32Array(grid.length).map((_, voxel) => matter.first(voxel));
  const queue = [...new Set(matter.voxels)];
  for (let i = 0; i < queue.length; i++) {
    const owner = owners[queue[i]];
    grid.forEachNeighbour(queue[i], (voxel) => {
      if (owners[voxel] >= 0) return visit(owner, owners[voxel]);
      owners[voxel] = owner;
      queue.push(voxel);
    });
  }
}

/** Ties separate parts into one body, by the shortest spanning tree; a child prefers its parent, near its pivot. */
function tieIslands(matter: Matter, apart: number[], { pivots, parents }: BoneLayout): void {
  const { grid, islands, voxels, bones } = matter;
  const distance = (grain: number, to: Point3) => Math.sqrt(squaredDistance(grid.centreOf(voxels[grain]), 0, to));
  const best = new Map<number, Tie>();
  const offer = (a: number, b: number) => {
    const [first, second] = [islands.find(a), islands.find(b)];
    if (first === second) return;
    const children = [a, b].filter((grain, i) => parents[bones[grain]] === bones[i === 0 ? b : a]);
    const toPivots = (children.length > 0 ? children : [a, b]).map((grain) => {
      const pivot = pivots[bones[grain]];
      return pivot ? distance(grain, pivot) : 1;
    });
    const length = distance(a, grid.centreOf(voxels[b])) + PIVOT_WEIGHT * Math.min(...toPivots);
    const cost = children.length > 0 ? FAMILY_DISCOUNT * length : length;
    const key = Math.min(first, second) * matter.count + Math.max(first, second);
    if (cost < (best.get(key)?.cost ?? Infinity)) best.set(key, { grains: [a, b], cost });
  };
  for (let i = 0; i < apart.length; i += 2) offer(apart[i], apart[i + 1]);
  forEachGap(matter, offer);
  const contacts = groupByBones(matter, apart);
  for (const { grains } of [...best.values()].sort((a, b) => a.cost - b.cost)) {
    if (islands.find(grains[0]) === islands.find(grains[1])) continue;
    matter.bridge(...grains);
    const centre = grid.centreOf(voxels[leastBy(grains, (grain) => grain)]);
    for (const [a, b] of contacts.get(pairOf(matter, ...grains)) ?? [])
      if (distance(a, centre) < PATCH * grid.cell) matter.link(a, b);
  }
}

/** Links the grains into one body in which limbs that merely touch can still part. */
export function connect(matter: Matter, layout: BoneLayout): void {
  const apart = linkNeighbours(matter);
  if (matter.voxels.some((_, grain) => matter.islands.find(grain) !== 0)) tieIslands(matter, apart, layout);
}
