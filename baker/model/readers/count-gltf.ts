// Refuses a glTF model past the limits before its surface is built, and mostly before its data is read.
import type { Document, GLTF, Node } from '@gltf-transform/core';
import { InputError } from '../../base/errors.js';
import { checkLimit, LIMITS } from '../../base/limits.js';
import { triangleCountIn } from '../surface/part.js';
import { checkSurfaceCounts, listedMeshNodes, primitivesOf, shownMeshNodes } from '../surface/surface.js';
import { checkDataSize } from './gltf-data.js';
import { peekGltf } from './peek-gltf.js';

/** JOINTS_0 cannot tell more apart. */
const MOST_JOINTS = 2 ** 16;

function shownNodesOf({ scenes = [], scene = 0, nodes = [] }: GLTF.IGLTF): Set<number> {
  const shown = new Set(scenes[scene] ? scenes[scene].nodes : nodes.keys());
  for (const node of shown) for (const child of nodes[node].children ?? []) shown.add(child);
  return shown;
}

function checkCounts(json: GLTF.IGLTF, excluded: readonly string[]): void {
  const { nodes = [], meshes = [], accessors = [], skins = [] } = json;
  let [vertices, triangles] = [0, 0];
  for (const index of shownNodesOf(json)) {
    const { name = '', mesh = -1, skin = -1, extensions } = nodes[index];
    const names = [name, meshes[mesh]?.name ?? '', `node ${index}`];
    if (names.some((own) => excluded.includes(own)) || extensions?.EXT_mesh_gpu_instancing) continue;
    for (const { attributes, indices = -1, mode = 4 } of meshes[mesh]?.primitives ?? []) {
      const count = accessors[attributes.POSITION]?.count ?? 0;
      vertices += count;
      triangles += triangleCountIn(count && (accessors[indices]?.count ?? count), mode);
    }
    const joints = skins[skin]?.joints.length;
    if (joints > MOST_JOINTS) checkLimit(joints, LIMITS.bones, 'bones', 'Simplify the rig.');
  }
  checkSurfaceCounts(vertices, triangles);
  checkDataSize(json);
}

/** From the JSON alone. Meshes that are `excluded` do not count. */
export function countGltf(path: string, excluded: readonly string[]): void {
  try {
    checkCounts(peekGltf(path), excluded);
  } catch (error) {
    // The reader says what is wrong with a damaged file.
    if (error instanceof InputError) throw error;
  }
}

/** The joints that move a node's mesh, and all above them. */
function bonesOf(node: Node): Set<Node> {
  const joints = node.getSkin()?.listJoints() ?? [];
  const isUsed = new Uint8Array(joints.length);
  for (const primitive of primitivesOf(node)) {
    for (let set = 0; primitive.getAttribute(`JOINTS_${set}`); set++) {
      const [indices, weights] = ['JOINTS', 'WEIGHTS'].map(
        (name) => primitive.getAttribute(`${name}_${set}`)?.getArray() ?? [],
      );
      for (let i = 0; i < indices.length; i++) if (weights[i] > 0) isUsed[indices[i]] = 1;
    }
  }
  const bones = new Set(joints.filter((_, joint) => isUsed[joint]));
  for (const bone of bones) bones.add(bone.getParentNode() ?? bone);
  return bones;
}

/** Mesh by mesh, since a file may hold several characters. */
export function countBones(document: Document, excluded: readonly string[]): void {
  const left = listedMeshNodes(document, excluded, 'exclude');
  for (const node of shownMeshNodes(document).filter((shown) => !left.has(shown)))
    checkLimit(bonesOf(node).size, LIMITS.bones, 'bones', 'Simplify the rig.');
}
