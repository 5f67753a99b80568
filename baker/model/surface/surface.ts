import type { Document, Node, Scene } from '@gltf-transform/core';
import type { Skeleton } from '../../../shared/format/dynamics.js';
import { determinant } from '../../../shared/rig/affine.js';
import { type Frame, TRS_OFFSETS } from '../../../shared/rig/pose.js';
import { InputError } from '../../base/errors.js';
import { checkLimit, LIMITS } from '../../base/limits.js';
import { quote, suggest } from '../../base/wording.js';
import { type Influences, type PlacedPrimitive, placePrimitive, triangleCountOf, vertexCountOf } from './part.js';

export interface Part extends PlacedPrimitive {
  /** Its first vertex in the surface. */
  first: number;
  count: number;
  /** For a rigid prop, such as a sword: the bone whose flesh holds it. */
  holder?: number;
  /** Whether it is a `Follower`'s. Then it has no triangles. */
  follows: boolean;
}

/** A mesh that moves with the flesh around it and adds none, such as a lower level of detail. */
export interface Follower {
  node: Node;
  /** For one outside the scene: the node under which an engine puts it. */
  parent?: Node;
}

/** The meshes that make a surface. */
export interface SurfaceMeshes {
  body: Node[];
  followers?: Follower[];
}

/** Everything visible that deforms, at rest, in units of size from the centre. */
export interface Surface {
  frame: Frame;
  positions: Float64Array;
  /** Of all parts; and of those that are not props. */
  triangles: Uint32Array;
  flesh: Uint32Array;
  /** For each vertex, heaviest first. */
  skin: { bone: number; weight: number }[][];
  parts: Part[];
  skeleton: Skeleton;
  /** The glTF node of each of `skeleton.nodes`. */
  rigNodes: Node[];
}

export function lineageOf(node: Node | undefined): Node[] {
  const lineage: Node[] = [];
  for (let at = node ?? null; at && !lineage.includes(at); at = at.getParentNode()) lineage.push(at);
  return lineage;
}

export function shownScene(document: Document): Scene | undefined {
  return document.getRoot().getDefaultScene() ?? document.getRoot().listScenes().at(0);
}

export const namesOf = (node: Node) => [node.getName(), node.getMesh()?.getName() ?? ''].filter((name) => name !== '');

export const primitivesOf = (node: Node) => node.getMesh()?.listPrimitives() ?? [];

export const isInstanced = (node: Node) => node.getExtension('EXT_mesh_gpu_instancing') !== null;

/** The nodes with a mesh that a recipe's `field` lists: by a node's or a mesh's name, or as "node 3". */
export function listedMeshNodes(
  document: Document,
  listed: readonly string[],
  field: 'include' | 'exclude',
): Set<Node> {
  const meshes = document
    .getRoot()
    .listNodes()
    .flatMap((node, index) => (node.getMesh() ? [{ node, names: [...namesOf(node), `node ${index}`] }] : []));
  return new Set(
    listed.flatMap((name, i) => {
      const found = meshes.filter(({ names }) => names.includes(name));
      if (found.length > 0) return found.map(({ node }) => node);
      const known = new Set(meshes.flatMap(({ names }) => (names.length > 1 ? names.slice(0, -1) : names)));
      throw new InputError(`there is no mesh ${quote(name)}. ${suggest(name, [...known])}`, {
        path: [field, 'meshes', i],
      });
    }),
  );
}

/** The nodes of the scene that have a mesh. */
export function shownMeshNodes(document: Document): Node[] {
  const scene = shownScene(document);
  const tops = new Set(scene?.listChildren());
  const isShown = (node: Node) => !scene || lineageOf(node).some((up) => tops.has(up));
  return document
    .getRoot()
    .listNodes()
    .filter((node) => node.getMesh() && isShown(node));
}

/** The nodes that are joints, or that an animation moves. */
export function movingNodes(document: Document): Set<Node> {
  const root = document.getRoot();
  const channels = root.listAnimations().flatMap((animation) => animation.listChannels());
  return new Set([
    ...root.listSkins().flatMap((skin) => skin.listJoints()),
    ...channels
      .filter((channel) => Object.hasOwn(TRS_OFFSETS, channel.getTargetPath() ?? ''))
      .flatMap((channel) => channel.getTargetNode() ?? []),
  ]);
}

/** Each place where a mesh is shown deforms in its own way, so it needs morph targets of its own. */
export function unshareMesh(node: Node): void {
  const mesh = node.getMesh();
  if (!mesh?.listParents().some((parent) => parent.propertyType === node.propertyType && parent !== node)) return;
  const copy = mesh.clone();
  for (const primitive of copy.listPrimitives()) copy.removePrimitive(primitive).addPrimitive(primitive.clone());
  node.setMesh(copy);
}

/**
 * A primitive without positions is never drawn. It cannot take the morph targets that all of a mesh's primitives must
 * share, so it moves to a mesh of its own, which no node shows.
 */
function setAsideUndrawn(document: Document, node: Node): void {
  const undrawn = primitivesOf(node).filter((primitive) => !primitive.getAttribute('POSITION'));
  if (undrawn.length === 0) return;
  const spare = document.createMesh();
  for (const primitive of undrawn) {
    node.getMesh()?.removePrimitive(primitive);
    spare.addPrimitive(primitive);
  }
}

export function checkCounts(nodes: Node[]): void {
  const totalOf = (countOf: typeof vertexCountOf) =>
    nodes.flatMap(primitivesOf).reduce((sum, primitive) => sum + countOf(primitive), 0);
  checkSurfaceCounts(totalOf(vertexCountOf), totalOf(triangleCountOf));
}

export function checkSurfaceCounts(vertices: number, triangles: number): void {
  const remedy = 'Decimate the model, or leave meshes out.';
  checkLimit(vertices, LIMITS.vertices, 'vertices', remedy);
  checkLimit(triangles, LIMITS.triangles, 'triangles', remedy);
}

type Placed = Omit<Part, 'first' | 'count' | 'holder'>;

function placeAll(document: Document, { body, followers = [] }: SurfaceMeshes, flying?: Node): Placed[] {
  const moving = movingNodes(document);
  const meshes: Follower[] = [...body.map((node) => ({ node })), ...followers];
  checkCounts(meshes.map(({ node }) => node));
  return meshes.flatMap(({ node, parent }, i) => {
    if (!primitivesOf(node).some(vertexCountOf)) return [];
    unshareMesh(node);
    setAsideUndrawn(document, node);
    const follows = i >= body.length;
    const carrier = [...lineageOf(node), ...lineageOf(parent)].find((up) => up === flying || moving.has(up));
    return primitivesOf(node).map((primitive) => ({
      ...placePrimitive(node, primitive, carrier, parent),
      ...(follows && { triangles: [] }),
      follows,
    }));
  });
}

function measure(placed: PlacedPrimitive[]): Frame {
  const [low, high] = [Infinity, -Infinity].map((start) => [start, start, start]);
  for (const { positions, triangles } of placed) {
    for (const vertex of triangles) {
      for (let axis = 0; axis < 3; axis++) {
        low[axis] = Math.min(low[axis], positions[3 * vertex + axis]);
        high[axis] = Math.max(high[axis], positions[3 * vertex + axis]);
      }
    }
  }
  if (low[0] === Infinity) throw new InputError('the model has no triangles. Export it with its meshes, as faces.');
  const size = Math.sqrt(high.reduce((sum, value, axis) => sum + (value - low[axis]) ** 2, 0));
  if (!(size > 1e-20))
    throw new InputError('the model has no size: all its triangles lie at one point. Check its scale.');
  return { size, centre: low.map((value, axis) => (value + high[axis]) / 2) };
}

function buildSkeleton(document: Document, carriers: (Node | undefined)[]): Pick<Surface, 'skeleton' | 'rigNodes'> {
  const all = document.getRoot().listNodes();
  const rigNodes = [...new Set(carriers.flatMap((node) => lineageOf(node).reverse()))];
  checkLimit(rigNodes.length, LIMITS.bones, 'bones', 'Simplify the rig.');
  const indexOf = (node: Node | null | undefined) => (node ? rigNodes.indexOf(node) : -1);
  const skeleton = {
    nodes: rigNodes.map((node) => all.indexOf(node)),
    parents: rigNodes.map((node) => indexOf(node.getParentNode())),
    rest: rigNodes.flatMap((node) => [...node.getTranslation(), ...node.getRotation(), ...node.getScale()]),
    bones: carriers.map(indexOf),
  };
  return { skeleton, rigNodes };
}

/** By the surface's vertices, and anticlockwise from outside under a mirror too. */
function joinTriangles(parts: Part[]): Uint32Array {
  const joined = new Uint32Array(parts.reduce((sum, { triangles }) => sum + triangles.length, 0));
  let at = 0;
  for (const { first, triangles, toScene } of parts) {
    for (let i = 0; i < triangles.length; i += 3) {
      const mirrored = Number(determinant(toScene[triangles[i]], 0) < 0);
      joined[at++] = first + triangles[i];
      joined[at++] = first + triangles[i + 1 + mirrored];
      joined[at++] = first + triangles[i + 2 - mirrored];
    }
  }
  return joined;
}

/** The surface of all the meshes of the document's scene, but for the `excluded` and the instanced. */
export function readSurface(document: Document, excluded: readonly string[] = []): Surface {
  const left = listedMeshNodes(document, excluded, 'exclude');
  return surfaceOf(document, {
    body: shownMeshNodes(document).filter((node) => !left.has(node) && !isInstanced(node)),
  });
}

/** `flying` is a node that no animation moves yet, but one will. */
export function surfaceOf(document: Document, meshes: SurfaceMeshes, flying?: Node): Surface {
  const placed = placeAll(document, meshes, flying);
  const frame = measure(placed);
  const carriersOf = (some: PlacedPrimitive[]) => {
    const found = new Set<Node | undefined>();
    for (const { influences } of some) for (const list of influences) for (const { node } of list) found.add(node);
    return found;
  };
  const used = carriersOf(placed);
  const carriers = [undefined, ...document.getRoot().listNodes()].filter((node) => used.has(node));
  const boneOf = new Map(carriers.map((node, bone) => [node, bone]));
  const fleshed = new Set(
    placed
      .filter(({ skinned, follows }) => skinned && !follows)
      .flatMap(({ influences }) => influences.map(([{ node }]) => node)),
  );

  const parts: Part[] = [];
  let first = 0;
  for (const one of placed) {
    const carrier = one.skinned ? undefined : one.influences[0]?.[0].node;
    const holder = lineageOf(carrier).find((node) => fleshed.has(node));
    parts.push({ ...one, first, count: one.toScene.length, holder: holder && boneOf.get(holder) });
    first += one.toScene.length;
  }
  const positions = new Float64Array(3 * first);
  for (const part of parts) positions.set(toUnits(part.positions, frame), 3 * part.first);
  const bonesOf = (list: Influences) => list.map(({ node, weight }) => ({ bone: boneOf.get(node) ?? 0, weight }));
  const skin = placed.flatMap(({ influences, skinned }) =>
    skinned
      ? influences.map(bonesOf)
      : new Array<Surface['skin'][number]>(influences.length).fill(bonesOf(influences[0] ?? [])),
  );
  return {
    frame,
    positions,
    triangles: joinTriangles(parts),
    flesh: joinTriangles(parts.filter(({ holder }) => holder === undefined)),
    skin,
    parts,
    ...buildSkeleton(document, carriers),
  };
}

/** Whether it has a skin, or parts that its animations move apart. */
export function isRigged({ skeleton, parts }: Surface): boolean {
  return skeleton.bones.length > 1 || parts.some(({ skinned }) => skinned);
}

/** Points of the scene, three numbers each, in units of size from the centre. */
export function toUnits(points: ArrayLike<number>, { size, centre }: Frame): Float64Array {
  return new Float64Array(points).map((value, i) => (value - centre[i % 3]) / size);
}

export function fromUnits(
  [x, y, z]: ArrayLike<number> & Iterable<number>,
  { size, centre }: Frame,
): [number, number, number] {
  return [x * size + centre[0], y * size + centre[1], z * size + centre[2]];
}
