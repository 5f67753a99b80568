import { Mesh, type Node, Primitive } from '@gltf-transform/core';
import { addScaled } from '../../../shared/algebra/vector.js';
import { MOTION_PREFIX, TARGET_PREFIX } from '../../../shared/format/dynamics.js';
import { AFFINE, chain, fromColumns, IDENTITY, place } from '../../../shared/rig/affine.js';
import { InputError } from '../../base/errors.js';
import { quote } from '../../base/wording.js';
import { numbersOf } from './accessors.js';

/** The nodes that move a vertex, heaviest first, with weights that sum to 1. No node means the scene itself. */
export type Influences = { node: Node | undefined; weight: number }[];

/** One primitive on one node, at rest. */
export interface PlacedPrimitive {
  node: Node;
  primitive: Primitive;
  /** In the scene's space. */
  positions: Float64Array;
  /** Anticlockwise from outside. */
  triangles: number[];
  skinned: boolean;
  /** For each vertex. */
  influences: Influences[];
  toScene: Float64Array[];
}

export function trianglesOf(primitive: Primitive, count: number): number[] {
  const indices = primitive.getIndices()?.getArray() ?? Array.from({ length: count }, (_, i) => i);
  const mode = primitive.getMode();
  const triangles: number[] = [];
  for (let i = 2; i < indices.length; i++) {
    if (mode === Primitive.Mode.TRIANGLES && i % 3 === 2) triangles.push(indices[i - 2], indices[i - 1], indices[i]);
    else if (mode === Primitive.Mode.TRIANGLE_STRIP)
      triangles.push(indices[i - 2], indices[i - 1 + (i % 2)], indices[i - (i % 2)]);
    else if (mode === Primitive.Mode.TRIANGLE_FAN) triangles.push(indices[0], indices[i - 1], indices[i]);
  }
  return triangles;
}

export const vertexCountOf = (primitive: Primitive) => primitive.getAttribute('POSITION')?.getCount() ?? 0;

/** How many triangles `trianglesOf` would give, without making them. */
export function triangleCountOf(primitive: Primitive): number {
  const corners = vertexCountOf(primitive) && (primitive.getIndices()?.getCount() ?? vertexCountOf(primitive));
  return triangleCountIn(corners, primitive.getMode());
}

export function triangleCountIn(corners: number, mode: number): number {
  if (mode === Primitive.Mode.TRIANGLES) return Math.floor(corners / 3);
  return mode === Primitive.Mode.TRIANGLE_STRIP || mode === Primitive.Mode.TRIANGLE_FAN ? Math.max(0, corners - 2) : 0;
}

/** From a node's space to the scene's. `parent` stands in for the scene, for a node that is outside it. */
export function worldOf(node: Node, parent?: Node): Float64Array {
  const world = fromColumns(node.getWorldMatrix(), new Float64Array(AFFINE));
  if (parent) chain(worldOf(parent), 0, world, 0, world, 0);
  return world;
}

/** For each joint of a node's skin: from the mesh's space to the scene's, at rest. */
export function jointMatricesOf(node: Node): Float64Array[] {
  const inverses = numbersOf(node.getSkin()?.getInverseBindMatrices());
  return (node.getSkin()?.listJoints() ?? []).map((joint, j) => {
    const matrix =
      inverses.length > 0 ? fromColumns(inverses.subarray(16 * j), new Float64Array(AFFINE)) : IDENTITY.slice();
    chain(worldOf(joint), 0, matrix, 0, matrix, 0);
    return matrix;
  });
}

/** Each of a primitive's sets of joints and weights, four numbers a vertex. */
export function skinSetsOf(primitive: Primitive): Float64Array[][] {
  const sets: Float64Array[][] = [];
  while (primitive.getAttribute(`JOINTS_${sets.length}`)) {
    sets.push(['JOINTS', 'WEIGHTS'].map((name) => numbersOf(primitive.getAttribute(`${name}_${sets.length}`))));
  }
  return sets;
}

/** Every set of joints and weights is used. */
function readSkinning(
  node: Node,
  primitive: Primitive,
  count: number,
): Pick<PlacedPrimitive, 'influences' | 'toScene'> | undefined {
  const joints = node.getSkin()?.listJoints();
  if (!joints?.length || !primitive.getAttribute('JOINTS_0')) return undefined;
  const matrices = jointMatricesOf(node);
  const sets = skinSetsOf(primitive);
  const [influences, toScene]: [Influences[], Float64Array[]] = [[], []];
  for (let vertex = 0; vertex < count; vertex++) {
    const weights = new Map<number, number>();
    for (const [indices, shares] of sets) {
      for (let i = 4 * vertex; i < 4 * vertex + 4; i++) {
        if (shares[i] > 0 && indices[i] < joints.length)
          weights.set(indices[i], (weights.get(indices[i]) ?? 0) + shares[i]);
      }
    }
    if (weights.size === 0) weights.set(0, 1);
    const sorted = [...weights].sort((a, b) => b[1] - a[1] || a[0] - b[0]);
    const total = sorted.reduce((sum, [, weight]) => sum + weight, 0);
    influences.push(sorted.map(([joint, weight]) => ({ node: joints[joint], weight: weight / total })));
    toScene.push(
      sorted.reduce(
        (sum: Float64Array, [joint, weight]) => addScaled(sum, matrices[joint], weight / total),
        new Float64Array(AFFINE),
      ),
    );
  }
  return { influences, toScene };
}

/** The weights of a node's own morph targets when no animation sets them. */
export function restWeights(node: Node): number[] {
  const given = node.getWeights().length > 0 ? node.getWeights() : (node.getMesh()?.getWeights() ?? []);
  return (
    node
      .getMesh()
      ?.listPrimitives()[0]
      ?.listTargets()
      .map((_, i) => given[i] ?? 0) ?? []
  );
}

/** How many of a mesh's morph targets come before any that the baker added. */
export function ownTargetCount(holder: Node | Mesh): number {
  const mesh = holder instanceof Mesh ? holder : holder.getMesh();
  const names =
    mesh
      ?.listPrimitives()[0]
      ?.listTargets()
      .map((target) => target.getName()) ?? [];
  const first = names.findIndex((name) => name === `${MOTION_PREFIX}0` || name === `${TARGET_PREFIX}0`);
  return first < 0 ? names.length : first;
}

/** `carrier` is what moves the primitive if it has no skin. `parent` is as for `worldOf`. */
export function placePrimitive(
  node: Node,
  primitive: Primitive,
  carrier: Node | undefined,
  parent?: Node,
): PlacedPrimitive {
  const local = numbersOf(primitive.getAttribute('POSITION'));
  const count = local.length / 3;
  for (const [i, weight] of restWeights(node).entries()) {
    const deltas = primitive.listTargets()[i]?.getAttribute('POSITION');
    if (weight !== 0 && deltas) addScaled(local, numbersOf(deltas), weight);
  }
  const skinning = readSkinning(node, primitive, count);
  const { influences, toScene } = skinning ?? {
    influences: new Array<Influences>(count).fill([{ node: carrier, weight: 1 }]),
    toScene: new Array<Float64Array>(count).fill(worldOf(node, parent)),
  };
  const positions = local.map((_, i) => {
    const at = i - (i % 3);
    return place(toScene[at / 3], 0, i % 3, local[at], local[at + 1], local[at + 2]);
  });
  const triangles = trianglesOf(primitive, count);
  const name = quote(node.getName() || node.getMesh()?.getName() || 'unnamed');
  if (!positions.every((value) => Math.abs(value) < 1e30)) {
    throw new InputError(
      `the mesh ${name} has positions that are NaN or infinite. Remove those vertices, and export it again.`,
    );
  }
  if (triangles.some((vertex) => vertex >= count)) {
    throw new InputError(`the mesh ${name} has triangles with vertices that it lacks. Export it again.`);
  }
  return { node, primitive, positions, triangles, skinned: skinning !== undefined, influences, toScene };
}
