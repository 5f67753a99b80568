import { Matrix } from '@babylonjs/core/Maths/math.vector.js';
import type { Mesh } from '@babylonjs/core/Meshes/mesh.js';
import type { Node } from '@babylonjs/core/node.js';
import { deltasOf } from '../cpu-morph.js';
import { targetsOf } from '../morph-binding.js';
import type { Parts } from '../parts.js';
import { RecordTexture } from './record-texture.js';

/** A joint of a skin, or the node of a mesh without one. */
interface Carrier {
  /** From the mesh to the asset's space, at rest. */
  rest: Matrix;
  /** One past the asset's last bone is the scene itself. */
  bone: number;
}

export const groupCount = (targets: number) => Math.ceil(targets / 4);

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

/** Writes the baker's morph targets to the vertices' records, and leaves the mesh's own at their present weights. */
function writeTargets(mesh: Mesh, firstTarget: number | undefined, offsets: number[], data: Float32Array): void {
  const targets = targetsOf(mesh.morphTargetManager);
  for (const [half, kind] of (['position', 'normal'] as const).entries()) {
    const base = mesh.getVerticesData(kind);
    if (!base) continue;
    const own = Float32Array.from(base);
    for (const [index, target] of targets.entries()) {
      const k = index - (firstTarget ?? Infinity);
      for (const [i, delta] of deltasOf(target, kind, base).entries()) {
        if (k < 0) own[i] += target.influence * delta;
        else data[offsets[Math.floor(i / 3)] + 4 * (8 * (k >> 2) + 4 * half + (k & 3)) + (i % 3)] = delta;
      }
    }
    mesh.setVerticesData(kind, own, false, 3);
  }
}

/** Moves the morph targets and skins of a model's meshes into one texture, and gives each vertex its place there. */
export function packShapes(meshes: Mesh[], parts: Parts): RecordTexture {
  const groups = groupCount(parts.asset.targets);
  const influences = meshes.map((mesh) => influencesOf(mesh, parts));
  const all = influences.flat();
  const shapes = new RecordTexture(
    parts.root.getScene(),
    all.length,
    8 * groups + 4 * all.reduce((most, { length }) => Math.max(most, length), 1),
  );
  const { data } = shapes;
  let first = 0;
  for (const [m, mesh] of meshes.entries()) {
    const offsets = influences[m].map((_, vertex) => shapes.offsetOf(first + vertex));
    writeTargets(mesh, parts.meshes.find((part) => part.mesh === mesh)?.firstTarget, offsets, data);
    for (const [vertex, list] of influences[m].entries()) {
      for (const [i, [{ rest, bone }, weight]] of list.entries()) {
        const at = offsets[vertex] + 32 * groups + 16 * i;
        for (let entry = 0; entry < 12; entry++) data[at + entry] = weight * rest.m[4 * (entry & 3) + (entry >> 2)];
        data.set([groups + 3 * bone, weight, Number(i === list.length - 1)], at + 12);
      }
    }
    mesh.setVerticesData(
      'suppleVertex',
      offsets.flatMap((_, vertex) => [...shapes.addressOf(first + vertex), groups]),
      false,
      4,
    );
    first += offsets.length;
  }
  shapes.upload();
  return shapes;
}
