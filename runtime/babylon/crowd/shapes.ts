import { Matrix, Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import type { Mesh } from '@babylonjs/core/Meshes/mesh.js';
import type { MorphTarget } from '@babylonjs/core/Morph/morphTarget.js';
import type { Node } from '@babylonjs/core/node.js';
import { MATRIX } from '../../../shared/rig/affine.js';
import { deltasOf } from '../cpu-morph.js';
import { targetsOf } from '../morph-binding.js';
import type { Parts } from '../parts.js';
import { fitVertexBuffers } from '../vertex-buffers.js';
import type { MorphWeights } from './morph-weights.js';
import { MOST_GROUPS } from './shaders.js';

/** A joint of a skin, or the node of a mesh without one. */
interface Carrier {
  /** From the mesh to the asset's space, at rest. */
  rest: Matrix;
  /** One past the asset's last bone is the scene itself. */
  bone: number;
}

function carriersOf(mesh: Mesh, { asset, root, nodes }: Parts): Carrier[] {
  const { rig, centre, size } = asset.dynamics;
  const toUnits = Matrix.Translation(-centre[0], -centre[1], -centre[2]).multiply(
    Matrix.Scaling(1 / size, 1 / size, 1 / size),
  );
  const rest = mesh.computeWorldMatrix(true).multiply(Matrix.Invert(root.getWorldMatrix())).multiply(toUnits);
  const boneOf = (node: Node | null): number => {
    const bone = node ? rig.bones.findIndex((index) => nodes[index] === node) : rig.bones.length;
    return bone >= 0 ? bone : boneOf(node?.parent ?? null);
  };
  if (!mesh.skeleton || !mesh.isVerticesDataPresent('matricesIndices')) return [{ rest, bone: boneOf(mesh) }];
  mesh.skeleton.prepare(true);
  const matrices = mesh.skeleton.getTransformMatrices(mesh);
  const carriers: Carrier[] = [];
  for (const joint of mesh.skeleton.bones.filter((bone) => bone.getIndex() >= 0)) {
    carriers[joint.getIndex()] = {
      rest: Matrix.FromArray(matrices, 16 * joint.getIndex()).multiply(rest),
      bone: boneOf(joint.getTransformNode()),
    };
  }
  return carriers;
}

/** For each vertex: its carriers and their weights. */
function influencesOf(mesh: Mesh, parts: Parts): [Carrier, number][][] {
  const carriers = carriersOf(mesh, parts);
  const sets = (mesh.skeleton ? ['', 'Extra'] : []).map((set) =>
    ['Indices', 'Weights'].map((name) => mesh.getVerticesData(`matrices${name}${set}`) ?? []),
  );
  return Array.from({ length: mesh.getTotalVertices() }, (_, vertex) => {
    const all = sets.flatMap(([joints, weights]) =>
      [0, 1, 2, 3].map((i): [Carrier, number] => [carriers[joints[4 * vertex + i]], weights[4 * vertex + i]]),
    );
    const used = all.filter(([carrier, weight]) => carrier && weight > 0);
    return used.length > 0 ? used : [[carriers[0], 1]];
  });
}

/** The targets that members do not move are fixed in the mesh at their present weights. Returns the others' deltas. */
function fixTargets(mesh: Mesh, moving: MorphTarget[], kind: 'position' | 'normal') {
  const base = mesh.getVerticesData(kind);
  if (!base) return undefined;
  const fixed = Float32Array.from(base);
  for (const target of targetsOf(mesh.morphTargetManager)) {
    if (target.influence === 0 || moving.includes(target)) continue;
    for (const [i, delta] of deltasOf(target, kind, base).entries()) fixed[i] += target.influence * delta;
  }
  const deltas = moving.map((target) => deltasOf(target, kind, base));
  mesh.setVerticesData(kind, fixed, false, 3);
  return { fixed, deltas };
}

/** Writes what a mesh's vertices need for morphing. Their records start at `first`, and are `length` matrices long. */
function writeTargets(mesh: Mesh, moving: MorphTarget[], first: number, length: number, data: Float32Array): void {
  const [positions, normals] = (['position', 'normal'] as const).map((kind) => fixTargets(mesh, moving, kind));
  for (let vertex = 0; moving.length > 0 && vertex < mesh.getTotalVertices(); vertex++) {
    const at = MATRIX * (first + vertex * length + 1);
    const own = (values: Float32Array) => values.subarray(3 * vertex, 3 * vertex + 3);
    const normal = normals ? Vector3.FromArray(own(normals.fixed)).normalize() : Vector3.Zero();
    data.set(
      [...own(positions?.fixed ?? data), 0, ...(normal.length() > 0 ? normal : Vector3.UpReadOnly).asArray()],
      at,
    );
    for (const [half, attribute] of [positions, normals].entries()) {
      for (const [k, deltas] of attribute?.deltas.entries() ?? [])
        data.set(own(deltas), at + MATRIX * (1 + 2 * (k >> 2) + half) + 4 * (k & 3));
    }
  }
}

/**
 * Moves the morph targets and skins of a model's meshes into one list of matrices, and gives each vertex its place there.
 * A member's morph weights start at its `firstWeights`th matrix.
 */
export function packShapes(meshes: Mesh[], parts: Parts, weights: MorphWeights, firstWeights: number): Float32Array {
  const influences = meshes.map((mesh) => influencesOf(mesh, parts));
  const carriers = new Map(
    [...new Set(influences.flat().flatMap((list) => list.map(([carrier]) => carrier)))].map((carrier, i) => [
      carrier,
      i,
    ]),
  );
  const groups = meshes.map((mesh) => Math.ceil(weights.of(mesh).targets.length / 4));
  if (groups.some((count) => count > MOST_GROUPS))
    throw new RangeError(`A crowd's mesh may have ${4 * MOST_GROUPS} moving morph targets. Load separate characters.`);
  const lengths = groups.map((count) => (count > 0 ? 2 + 2 * count : 1));
  const data = new Float32Array(
    MATRIX * influences.reduce((sum, list, m) => sum + list.length * lengths[m], carriers.size),
  );
  for (const [{ rest, bone }, number] of carriers) {
    data.set(rest.m, MATRIX * number);
    data[MATRIX * number + 3] = bone;
  }
  let first = carriers.size;
  for (const [m, mesh] of meshes.entries()) {
    const moving = weights.of(mesh);
    mesh.makeGeometryUnique();
    writeTargets(mesh, moving.targets, first, lengths[m], data);
    const addresses = influences[m].flatMap((list, vertex) => {
      const record = first + vertex * lengths[m];
      data.set(
        list.flatMap(([carrier, weight]) => [carriers.get(carrier) ?? 0, weight]),
        MATRIX * record,
      );
      return [0, groups[m], firstWeights + moving.first, list.length];
    });
    const records = influences[m].flatMap((_, vertex) => [-1, first + vertex * lengths[m], 0, 0]);
    first += influences[m].length * lengths[m];
    for (const kind of ['matricesIndicesExtra', 'matricesWeightsExtra']) mesh.removeVerticesData(kind);
    mesh.setVerticesData('matricesIndices', addresses, false, 4);
    mesh.setVerticesData('matricesWeights', records, false, 4);
    fitVertexBuffers(mesh);
  }
  return data;
}
