import type { Accessor, Document, GLTF, Material, Mesh, Primitive } from '@gltf-transform/core';
import { clamp } from '../../../shared/algebra/vector.js';
import type { CornerList } from './corner-list.js';
import { CornerNormals } from './corner-normals.js';
import { withoutRemark } from './lines.js';
import { VertexSplitter } from './vertex-splitter.js';

/** A mesh from a format other than glTF. */
export interface PlainMesh {
  positions: number[];
  /** sRGB for each position, or empty. */
  colours: number[];
  uvs: number[];
  normals: number[];
  /** Three corners for each triangle. */
  groups: { name: string; material: string; corners: CornerList }[];
}

/** For a mesh without colours of its own. White would hide its shading. */
const CLAY: [number, number, number, number] = [0.62, 0.36, 0.22, 1];

export function createMatteMaterial(document: Document, name: string): Material {
  return document.createMaterial(name).setMetallicFactor(0).setRoughnessFactor(0.7).setDoubleSided(true);
}

/** `width` numbers for each index, and zeros for -1. */
function gather(values: number[], indices: number[], width: number): Float32Array<ArrayBuffer> {
  const gathered = new Float32Array(width * indices.length);
  for (let i = 0; i < gathered.length; i++) {
    const index = indices[Math.floor(i / width)];
    if (index >= 0) gathered[i] = values[width * index + (i % width)];
  }
  return gathered;
}

function toLinear(srgb: number): number {
  const value = clamp(srgb, 0, 1);
  return value < 0.04045 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4;
}

/** Adds the mesh to a document, with a node for each name. Returns the file's index of each primitive's vertices. */
export function addPlainMesh(document: Document, mesh: PlainMesh, name: string, materials: Map<string, Material>) {
  const buffer = document.createBuffer();
  const scene = document.createScene();
  document.getRoot().setDefaultScene(scene);
  const accessor = (type: GLTF.AccessorType, array: NonNullable<ReturnType<Accessor['getArray']>>) =>
    document.createAccessor().setType(type).setArray(array).setBuffer(buffer);
  const splitter = new VertexSplitter(
    new CornerNormals(
      mesh.positions,
      mesh.normals,
      mesh.groups.map(({ corners }) => corners),
    ),
    mesh.positions.length / 3,
  );
  const meshes = new Map<string, Mesh>();
  const sources = new Map<Primitive, number[]>();
  for (const group of mesh.groups) {
    const { positions, uvs, normals, indices } = splitter.split(group.corners);
    const material =
      materials.get(group.material) ??
      materials.get(withoutRemark(group.material)) ??
      createMatteMaterial(document, group.material || 'plain').setBaseColorFactor(
        mesh.colours.length > 0 ? [1, 1, 1, 1] : CLAY,
      );
    materials.set(group.material, material);
    const primitive = document
      .createPrimitive()
      .setMaterial(material)
      .setIndices(accessor('SCALAR', positions.length < 65535 ? new Uint16Array(indices) : indices))
      .setAttribute('POSITION', accessor('VEC3', gather(mesh.positions, positions, 3)))
      .setAttribute('NORMAL', accessor('VEC3', new Float32Array(normals)));
    if (mesh.colours.length > 0)
      primitive.setAttribute('COLOR_0', accessor('VEC3', gather(mesh.colours, positions, 3).map(toLinear)));
    if (material.getBaseColorTexture() || uvs.some((uv) => uv >= 0))
      primitive.setAttribute('TEXCOORD_0', accessor('VEC2', gather(mesh.uvs, uvs, 2)));
    const nodeName = group.name || name;
    if (!meshes.has(nodeName)) {
      const created = document.createMesh(nodeName);
      meshes.set(nodeName, created);
      scene.addChild(document.createNode(nodeName).setMesh(created));
    }
    meshes.get(nodeName)?.addPrimitive(primitive);
    sources.set(primitive, positions);
  }
  return sources;
}
