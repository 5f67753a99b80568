// The bones as the flesh connects them. A rig's own hierarchy may differ, as where the feet hang from an IK root.
import { vec3 } from 'gl-matrix';
import { symmetricEigen } from '../../../../shared/algebra/symmetric-eigen.js';
import { AFFINE, pullBack } from '../../../../shared/rig/affine.js';
import { Pose } from '../../../../shared/rig/pose.js';
import { leastBy, range } from '../../../base/collections.js';
import { interpolate } from '../../../base/geometry/blend.js';
import { boundsOf } from '../../../base/geometry/bounds.js';
import { type Point3, pointAt } from '../../../base/geometry/points.js';
import { vrmDrivenNodes } from '../../../model/readers/vrm.js';
import type { Surface } from '../../../model/surface/surface.js';
import type { Cage } from '../../../physics/cage/cage.js';
import { ancestorsOf, type Bone, type BoneTree, centreOf, subtreeOf } from './bone.js';
import { findNodeParents } from './node-parents.js';

/** A bone at the top with less mass than this only groups others. */
const GROUPING_MASS = 0.01;
/** A bone this far from its parent's flesh, which it does not touch, belongs elsewhere. */
const DETACHED = 0.2;
/** A node's origin is its pivot if it lies within this of its flesh, and within the second of where that is joined. */
const PIVOT_MARGIN = 0.03;
const PIVOT_REACH = 0.15;
/** The most by which a scale may differ between axes, as a factor. */
const EVEN_SCALE = 1.1;

function isEvenlyScaled(worlds: Float64Array, at: number): boolean {
  const metric = Float64Array.from({ length: 9 }, (_, i) => {
    const column = at + (i % 3);
    return pullBack(worlds, at, Math.floor(i / 3), worlds[column], worlds[column + 4], worlds[column + 8]);
  });
  const { values } = symmetricEigen(metric, 3);
  return values[2] < EVEN_SCALE * EVEN_SCALE * values[0];
}

function createBones(surface: Surface, cage: Cage, names: string[]): Bone[] {
  const { skeleton, frame, skin } = surface;
  const { worlds } = new Pose(skeleton, frame);
  const driven = vrmDrivenNodes(surface.rigNodes);
  const bones = skeleton.bones.map(
    (node, index): Bone => ({
      index,
      name: names[index],
      children: [],
      pivot: [3, 7, 11].map((i) => (node < 0 ? 0 : worlds[node * AFFINE + i])) as Point3,
      flesh: [],
      vertices: [],
      moments: new Float64Array(16),
      mass: 0,
      carried: 0,
      isTwist: false,
      isDriven: driven.has(surface.rigNodes[node]),
      standsFor: [],
      canTurn: node >= 0 && (skeleton.parents[node] < 0 || isEvenlyScaled(worlds, skeleton.parents[node] * AFFINE)),
    }),
  );
  for (const vertex of new Set(surface.flesh)) bones[skin[vertex][0].bone].flesh.push(vertex);
  for (const vertex of new Set(surface.triangles)) bones[skin[vertex][0].bone].vertices.push(vertex);
  const total = cage.masses.reduce((sum, mass) => sum + mass);
  for (const [vertex, shares] of cage.boneShares.entries()) {
    const point = [...pointAt(cage.positions, vertex), 1];
    for (const [bone, share] of shares) {
      const mass = (share * cage.masses[vertex]) / total;
      for (let i = 0; i < 16; i++) bones[bone].moments[i] += mass * point[i >> 2] * point[i & 3];
    }
  }
  return bones;
}

function adopt(parent: Bone, child: Bone): void {
  child.parent = parent;
  parent.children.push(child);
}

const massOf = (bone: Bone) => subtreeOf(bone).reduce((sum, { mass }) => sum + mass, 0);

/** Where the cage's flesh passes between two bones, each way round. */
interface Seam {
  from: Bone;
  to: Bone;
  at: Point3;
}

/** Links the bones as their nodes are, where the flesh agrees, and returns the tops of the trees, heaviest first. */
function linkByHierarchy(parents: Map<Bone, Bone | undefined>, seams: Seam[]): Bone[] {
  const ownerOf = (bone: Bone) => (bone.isTwist ? parents.get(bone) : bone);
  const isDetached = (bone: Bone, parent: Bone) =>
    !bone.isTwist &&
    Math.min(parent.mass, bone.mass) > 0 &&
    vec3.distance(centreOf([bone]), centreOf([parent])) > DETACHED &&
    vec3.distance(bone.pivot, parent.pivot) > DETACHED &&
    !seams.some(({ from, to }) => ownerOf(from) === bone && ownerOf(to) === parent);
  for (const [bone, parent] of parents) if (parent && !isDetached(bone, parent)) adopt(parent, bone);

  const ungrouped = (bone: Bone): Bone[] => {
    if (bone.mass >= GROUPING_MASS || massOf(bone) < 0.5) return [bone];
    const children = bone.children.splice(0);
    for (const child of children) child.parent = undefined;
    return [...children.flatMap(ungrouped), ...(bone.mass > 0 ? [bone] : [])];
  };
  return [...parents.keys()]
    .filter(({ parent }) => !parent)
    .flatMap(ungrouped)
    .sort((a, b) => massOf(b) - massOf(a));
}

/** Hangs each further tree on the bone whose flesh it touches. One that touches none, such as a loose prop, stays out. */
function linkByFlesh(root: Bone, tops: Bone[], seams: Seam[]): void {
  const topOf = (bone: Bone) => ancestorsOf(bone).at(-1) ?? bone;
  for (;;) {
    const open = seams.filter(
      ({ from, to }) => topOf(to) === root && topOf(from) !== root && tops.includes(topOf(from)),
    );
    if (open.length === 0) return;
    const { from, to } = leastBy(
      open,
      ({ from, at }) => Number(Boolean(from.parent)) + vec3.distance(at, topOf(from).pivot),
    );
    adopt(to, topOf(from));
  }
}

/** Whether a point lies in the box around some vertices, or nearly. */
function isWithin(point: Point3, positions: Float64Array, vertices: number[]): boolean {
  const { low, high } = boundsOf(positions, vertices);
  return point.every((value, i) => value > low[i] - PIVOT_MARGIN && value < high[i] + PIVOT_MARGIN);
}

/** Some exporters leave every node's origin at that of the model. Such a bone turns where its flesh is joined. */
function mendPivot(bone: Bone, { positions }: Surface, seams: Seam[]): void {
  const seam = seams.find(({ from, to }) => from === bone && to === bone.parent);
  if (!seam) return;
  const isInside = isWithin(bone.pivot, positions, [...bone.flesh, ...seam.to.flesh]);
  if (bone.flesh.length > 0 && !(isInside && vec3.distance(bone.pivot, seam.at) < PIVOT_REACH)) bone.pivot = seam.at;
}

/** Whether a point lies in the box of a mesh that no node moves, as the foot of a plant does in its pot. */
function isInScenery({ positions, parts }: Surface, scenery: Bone, point: Point3): boolean {
  return parts.some(({ first, count }) => {
    const vertices = scenery.vertices.filter((vertex) => vertex >= first && vertex < first + count);
    return isWithin(point, positions, vertices);
  });
}

/**
 * Makes one tree of the `linked` bones, but for those that touch none of it. They share the body's mass among them. The
 * root is the top of the heaviest part, unless it is `given`.
 */
function link(surface: Surface, cage: Cage, bones: Bone[], linked: Bone[], given?: Bone): Bone {
  const bodyMass = linked.length < bones.length ? linked.reduce((sum, { moments }) => sum + moments[15], 0) : 1;
  for (const bone of linked) bone.mass = bone.moments[15] / bodyMass;
  const places = interpolate(
    cage.joints.map(({ at }) => at),
    cage.positions,
  );
  const seams = cage.joints.flatMap(({ bones: pair }, joint) =>
    range(2).map((side) => ({ from: bones[pair[side]], to: bones[pair[1 - side]], at: pointAt(places, joint) })),
  );
  const tops = linkByHierarchy(findNodeParents(surface, linked), seams);
  const root = given ?? tops[0];
  linkByFlesh(root, tops, seams);
  for (const bone of bones) {
    bone.carried = massOf(bone);
    mendPivot(bone, surface, seams);
  }
  for (const bone of bones) bone.children.sort((a, b) => b.carried - a.carried);
  return root;
}

/**
 * `names` are those of the surface's bones. Meshes that no node moves are a bone too. Beside a skinned body they are its
 * root if it grows from them, and otherwise no part of it.
 */
export function buildBoneTree(surface: Surface, cage: Cage, names: string[]): BoneTree {
  const bones = createBones(surface, cage, names);
  const scenery = bones.find(({ index }) => surface.skeleton.bones[index] < 0);
  const body = bones.filter((bone) => bone !== scenery);
  const isBesideSkin = surface.parts.some(({ skinned }) => skinned) && body.some(({ moments }) => moments[15] > 0);
  if (!scenery || !isBesideSkin) return { root: link(surface, cage, bones, bones), bones };

  const root = link(surface, cage, bones, body);
  if (!isInScenery(surface, scenery, root.pivot)) return { root, bones, scenery };
  const unlinked = createBones(surface, cage, names);
  return { root: link(surface, cage, unlinked, unlinked, unlinked[scenery.index]), bones: unlinked };
}
