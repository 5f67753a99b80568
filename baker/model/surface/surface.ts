import type { Document, Node, Scene } from '@gltf-transform/core';
import type { Skeleton } from '../../../shared/format/dynamics.js';
import { determinant } from '../../../shared/rig/affine.js';
import { type Frame, TRS_OFFSETS } from '../../../shared/rig/pose.js';
import { InputError } from '../../base/errors.js';
import { checkLimit, LIMITS } from '../../base/limits.js';
import { quote, suggest } from '../../base/wording.js';
import { type PlacedPrimitive, placePrimitive } from './part.js';

export interface Part extends PlacedPrimitive {
  /** Its first vertex in the surface. */
  first: number;
  count: number;
  /** For a rigid prop, such as a sword: the bone whose flesh holds it. */
  holder?: number;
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

export function meshNodes(document: Document, excluded: readonly string[]): Node[] {
  const root = document.getRoot();
  const tops = shownScene(document)?.listChildren();
  const shown = root
    .listNodes()
    .filter((node) => node.getMesh() && (!tops || lineageOf(node).some((up) => tops.includes(up))));
  const known = [...new Set(shown.flatMap(namesOf))];
  for (const [i, name] of excluded.entries()) {
    if (!known.includes(name))
      throw new InputError(`there is no mesh ${quote(name)}. ${suggest(name, known)}`, {
        path: ['exclude', 'meshes', i],
      });
  }
  return shown.filter(
    (node) => !namesOf(node).some((name) => excluded.includes(name)) && !node.getExtension('EXT_mesh_gpu_instancing'),
  );
}

/** Each place where a mesh is shown deforms in its own way, so it needs morph targets of its own. */
export function unshareMesh(node: Node): void {
  const mesh = node.getMesh();
  if (!mesh?.listParents().some((parent) => parent.propertyType === node.propertyType && parent !== node)) return;
  const copy = mesh.clone();
  for (const primitive of copy.listPrimitives()) copy.removePrimitive(primitive).addPrimitive(primitive.clone());
  node.setMesh(copy);
}

function placeAll(document: Document, nodes: Node[], flying?: Node): PlacedPrimitive[] {
  const root = document.getRoot();
  const channels = root.listAnimations().flatMap((animation) => animation.listChannels());
  const moving = new Set([
    flying,
    ...root.listSkins().flatMap((skin) => skin.listJoints()),
    ...channels
      .filter((channel) => Object.hasOwn(TRS_OFFSETS, channel.getTargetPath() ?? ''))
      .map((channel) => channel.getTargetNode()),
  ]);
  const primitivesOf = (node: Node) => node.getMesh()?.listPrimitives() ?? [];
  const countOf = (node: Node) =>
    primitivesOf(node).reduce((sum, primitive) => sum + (primitive.getAttribute('POSITION')?.getCount() ?? 0), 0);
  checkLimit(
    nodes.reduce((sum, node) => sum + countOf(node), 0),
    LIMITS.vertices,
    'vertices',
    'Decimate the model, or leave meshes out.',
  );
  return nodes
    .filter((node) => primitivesOf(node).every((primitive) => primitive.getAttribute('POSITION')))
    .flatMap((node) => {
      unshareMesh(node);
      const carrier = lineageOf(node).find((up) => moving.has(up));
      return primitivesOf(node).map((primitive) => placePrimitive(node, primitive, carrier));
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

/**
 * Gathers the meshes of the document's scene, but for those whose node or mesh has an `excluded` name. `flying` is a node
 * that no animation moves yet, but one will.
 */
export function readSurface(document: Document, excluded: readonly string[] = [], flying?: Node): Surface {
  const placed = placeAll(document, meshNodes(document, excluded), flying);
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
    placed.filter(({ skinned }) => skinned).flatMap(({ influences }) => influences.map(([{ node }]) => node)),
  );

  const parts: Part[] = [];
  const [triangles, flesh]: number[][] = [[], []];
  let first = 0;
  for (const one of placed) {
    const holder = one.skinned ? undefined : lineageOf(one.node).find((node) => fleshed.has(node));
    parts.push({ ...one, first, count: one.toScene.length, holder: holder && boneOf.get(holder) });
    for (let i = 0; i < one.triangles.length; i += 3) {
      const [a, b, c] = one.triangles.slice(i, i + 3).map((vertex) => first + vertex);
      const corners = determinant(one.toScene[a - first], 0) < 0 ? [a, c, b] : [a, b, c];
      triangles.push(...corners);
      if (!holder) flesh.push(...corners);
    }
    first += one.toScene.length;
  }
  checkLimit(triangles.length / 3, LIMITS.triangles, 'triangles', 'Decimate the model, or leave meshes out.');
  const positions = new Float64Array(3 * first);
  for (const part of parts) positions.set(toUnits(part.positions, frame), 3 * part.first);
  const skin = placed.flatMap(({ influences }) =>
    influences.map((list) => list.map(({ node, weight }) => ({ bone: boneOf.get(node) ?? 0, weight }))),
  );
  return {
    frame,
    positions,
    triangles: Uint32Array.from(triangles),
    flesh: Uint32Array.from(flesh),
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
  return Float64Array.from(points, (value, i) => (value - centre[i % 3]) / size);
}

export function fromUnits(
  [x, y, z]: ArrayLike<number> & Iterable<number>,
  { size, centre }: Frame,
): [number, number, number] {
  return [x * size + centre[0], y * size + centre[1], z * size + centre[2]];
}
