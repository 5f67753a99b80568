// Which of the meshes that move belong to one character.
import type { Document, Node } from '@gltf-transform/core';
import { leastBy } from '../../../base/collections.js';
import { DisjointSets } from '../../../base/geometry/disjoint-sets.js';
import { LIMITS } from '../../../base/limits.js';
import { lineageOf } from '../../../model/surface/surface.js';
import { AXES, type Box, boxAround, diagonalOf, extentOf, overlap, overlapAlong, widened } from './box.js';
import type { PlacedMesh } from './placed-mesh.js';

interface Rig extends Box {
  meshes: PlacedMesh[];
  /** The animations that move it, by their indices. */
  clips: number[];
}

/** Boxes touch across a gap of this share of the larger's diagonal. */
const TOUCH = 0.05;
/** Unskinned meshes are a character only if so many nodes move them. Fewer are its gear, or its loose hands. */
const LEAST_PARTS = 3;
/** A rig that touches one of over twice its size is its hair or its gear. */
const GEAR_SIZE = 0.5;
/** Sizes this close are equal, and the first in the file wins. */
const SAME_SIZE = 0.98;

/** Groups the items that `belong` links, however indirectly. */
function groupsOf<T>(items: T[], belong: (a: T, b: T) => boolean): T[][] {
  const sets = new DisjointSets();
  for (const [i, item] of items.entries())
    for (let j = 0; j < i; j++) if (sets.find(i) !== sets.find(j) && belong(item, items[j])) sets.join(i, j);
  const groups = items.map((): T[] => []);
  for (const [i, item] of items.entries()) groups[sets.find(i)].push(item);
  return groups.filter((group) => group.length > 0);
}

const touch = (a: Box, b: Box) => overlap(widened(a, TOUCH * Math.max(diagonalOf(a), diagonalOf(b))), b);

/** Whether two rigs are one character, as a body and a garment with its own copy of the skeleton are. */
function areOne(a: Rig, b: Rig): boolean {
  if (!touch(a, b)) return false;
  const [small, large] = diagonalOf(a) < diagonalOf(b) ? [a, b] : [b, a];
  if (diagonalOf(small) < GEAR_SIZE * diagonalOf(large)) return true;
  const playApart = a.clips.length > 0 && b.clips.length > 0 && !a.clips.some((clip) => b.clips.includes(clip));
  const around = widened(large, TOUCH * diagonalOf(large));
  return !playApart && AXES.every((axis) => overlapAlong(small, around, axis) >= extentOf(small, axis) / 2);
}

/** Meshes that share a skeleton or hang on it; and unskinned ones that hang on each other, or touch. */
function groupBySkeleton(meshes: PlacedMesh[]): PlacedMesh[][] {
  const bones = new Map(
    meshes.map((mesh) => {
      const own = new Set([...mesh.carriers, ...((mesh.skinned && mesh.node.getSkin()?.listJoints()) || [])]);
      own.delete(undefined);
      return [mesh, { own, above: [...new Set([...own].flatMap(lineageOf))] }];
    }),
  );
  const hangsOn = (a: PlacedMesh, b: PlacedMesh) => bones.get(a)?.above.some((node) => bones.get(b)?.own.has(node));
  return groupsOf(meshes, (a, b) => hangsOn(a, b) || hangsOn(b, a) || (!a.skinned && !b.skinned && touch(a, b)));
}

/** The meshes of each character but the main one, which is the largest of those that have clips. */
export function otherCharacters(document: Document, meshes: PlacedMesh[]): PlacedMesh[] {
  // So many parts are refused later, and comparing each with each would delay that.
  if (meshes.length > LIMITS.bones) return [];
  const targets = document
    .getRoot()
    .listAnimations()
    .map((animation) => new Set<Node | null | undefined>(animation.listChannels().map((one) => one.getTargetNode())));
  const rigOf = (group: PlacedMesh[]): Rig => {
    const carriers = [...new Set(group.flatMap((mesh) => [...mesh.carriers].flatMap(lineageOf)))];
    const clips = [...targets.keys()].filter((clip) => carriers.some((node) => targets[clip].has(node)));
    return { meshes: group, clips, ...boxAround(group) };
  };
  const isCharacter = (group: PlacedMesh[]) =>
    group.some(({ skinned }) => skinned) || new Set(group.flatMap(({ carriers }) => [...carriers])).size >= LEAST_PARTS;
  const rigs = groupBySkeleton(meshes).filter(isCharacter).map(rigOf);
  const characters = groupsOf(rigs, areOne).map((group) => rigOf(group.flatMap((rig) => rig.meshes)));
  if (characters.length < 2) return [];
  const animated = characters.filter(({ clips }) => clips.length > 0);
  const candidates = animated.length > 0 ? animated : characters;
  const largest = diagonalOf(leastBy(candidates, (rig) => -diagonalOf(rig)));
  const main = candidates.find((rig) => !(diagonalOf(rig) < SAME_SIZE * largest));
  const centreGap = (a: Box, b: Box) =>
    Math.hypot(...AXES.map((axis) => a.low[axis] + a.high[axis] - b.low[axis] - b.high[axis]));
  const ownerOf = (mesh: PlacedMesh) =>
    characters.find((rig) => rig.meshes.includes(mesh)) ?? leastBy(characters, (rig) => centreGap(rig, mesh));
  return meshes.filter((mesh) => ownerOf(mesh) !== main);
}
