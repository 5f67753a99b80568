import type { Accessor, Document, GLTF, Material, Mesh, Primitive } from '@gltf-transform/core';
import { vec3 } from 'gl-matrix';
import { clamp } from '../../../shared/algebra/vector.js';

/** Indices into a mesh's positions, texture coordinates and normals; -1 for none. */
export interface Corner {
  position: number;
  uv: number;
  normal: number;
}

/** A mesh from a format other than glTF. */
export interface PlainMesh {
  positions: number[];
  /** sRGB for each position, or empty. */
  colours: number[];
  uvs: number[];
  normals: number[];
  /** Three corners for each triangle. */
  groups: { name: string; material: string; corners: Corner[] }[];
}

/** Faces that meet at more than about 50° get an edge between them. */
const CREASE_COSINE = 0.64;
/** A vertex with more faces than this is smooth, which keeps the work linear. */
const MOST_CREASED_FACES = 64;

/** For a mesh without colours of its own. White would hide its shading. */
const CLAY: [number, number, number, number] = [0.62, 0.36, 0.22, 1];

export function createMatteMaterial(document: Document, name: string): Material {
  return document.createMaterial(name).setMetallicFactor(0).setRoughnessFactor(0.7).setDoubleSided(true);
}

const vectorAt = (values: number[], index: number) => values.slice(3 * index, 3 * index + 3) as vec3;

/** A unit normal for each corner: the file's own, or the area-weighted mean of the faces that are smooth with its own. */
function cornerNormals(mesh: PlainMesh): Map<Corner[], vec3[]> {
  const around: { area: vec3; unit: vec3 }[][] = Array.from({ length: mesh.positions.length / 3 }, () => []);
  const faces = mesh.groups.map(({ corners }) =>
    Array.from({ length: corners.length / 3 }, (_, face) => {
      const own = corners.slice(3 * face, 3 * face + 3);
      const [a, b, c] = own.map(({ position }) => vectorAt(mesh.positions, position));
      const area = vec3.cross([0, 0, 0], vec3.subtract(b, b, a), vec3.subtract(c, c, a));
      const unit = vec3.normalize([0, 0, 0], area);
      for (const { position } of own) around[position].push({ area, unit });
      return unit;
    }),
  );
  const total = (of: { area: vec3 }[]) => of.reduce<vec3>((sum, { area }) => vec3.add(sum, sum, area), [0, 0, 0]);
  const smooth = around.map(total);
  const normalAt = ({ position, normal }: Corner, face: vec3): vec3 => {
    const near = around[position];
    const creased =
      near.length > MOST_CREASED_FACES ? [] : near.filter(({ unit }) => vec3.dot(unit, face) > CREASE_COSINE);
    const choices = [normal < 0 ? total(creased) : vectorAt(mesh.normals, normal), smooth[position]];
    const units = choices.map((choice) => vec3.normalize([0, 0, 0], choice));
    return units.find((unit) => Math.abs(vec3.length(unit) - 1) < 1e-3) ?? [0, 1, 0];
  };
  return new Map(
    mesh.groups.map(({ corners }, g) => [
      corners,
      corners.map((corner, i) => normalAt(corner, faces[g][Math.floor(i / 3)])),
    ]),
  );
}

function toLinear(srgb: number): number {
  const value = clamp(srgb, 0, 1);
  return value < 0.04045 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4;
}

/** The file's vertices in their order, then the copies that seams and creases need. */
function splitVertices(corners: Corner[], normals: vec3[]) {
  const keys = corners.map(({ position, uv }, i) => `${position} ${uv} ${String(normals[i])}`);
  const firstCorner = new Map<number, number>();
  for (const [i, { position }] of corners.entries()) if (!firstCorner.has(position)) firstCorner.set(position, i);
  const originals = [...firstCorner].sort(([a], [b]) => a - b).map(([, corner]) => corner);
  const vertexOf = new Map<string, number>();
  const vertices: number[] = [];
  for (const corner of [...originals, ...corners.keys()]) {
    if (!vertexOf.has(keys[corner])) vertexOf.set(keys[corner], vertices.push(corner) - 1);
  }
  return { vertices, indices: keys.map((key) => vertexOf.get(key) ?? 0) };
}

/** Adds the mesh to a document, with a node for each name. Returns the file's index of each primitive's vertices. */
export function addPlainMesh(document: Document, mesh: PlainMesh, name: string, materials: Map<string, Material>) {
  const buffer = document.createBuffer();
  const scene = document.createScene();
  document.getRoot().setDefaultScene(scene);
  const accessor = (type: GLTF.AccessorType, array: NonNullable<ReturnType<Accessor['getArray']>>) =>
    document.createAccessor().setType(type).setArray(array).setBuffer(buffer);
  const normals = cornerNormals(mesh);
  const meshes = new Map<string, Mesh>();
  const sources = new Map<Primitive, number[]>();
  for (const group of mesh.groups) {
    const groupNormals = normals.get(group.corners) ?? [];
    const { vertices, indices } = splitVertices(group.corners, groupNormals);
    const corners = vertices.map((corner) => group.corners[corner]);
    const gather = (values: number[]) =>
      new Float32Array(corners.flatMap(({ position }) => [...vectorAt(values, position)]));
    const material =
      materials.get(group.material) ??
      createMatteMaterial(document, group.material || 'plain').setBaseColorFactor(
        mesh.colours.length > 0 ? [1, 1, 1, 1] : CLAY,
      );
    materials.set(group.material, material);
    const primitive = document
      .createPrimitive()
      .setMaterial(material)
      .setIndices(accessor('SCALAR', vertices.length < 65535 ? new Uint16Array(indices) : new Uint32Array(indices)))
      .setAttribute('POSITION', accessor('VEC3', gather(mesh.positions)))
      .setAttribute(
        'NORMAL',
        accessor('VEC3', new Float32Array(vertices.flatMap((corner) => [...groupNormals[corner]]))),
      );
    if (mesh.colours.length > 0)
      primitive.setAttribute('COLOR_0', accessor('VEC3', gather(mesh.colours).map(toLinear)));
    if (material.getBaseColorTexture() || corners.some(({ uv }) => uv >= 0)) {
      const uvs = corners.flatMap(({ uv }) => (uv < 0 ? [0, 0] : mesh.uvs.slice(2 * uv, 2 * uv + 2)));
      primitive.setAttribute('TEXCOORD_0', accessor('VEC2', new Float32Array(uvs)));
    }
    const nodeName = group.name || name;
    if (!meshes.has(nodeName)) {
      const created = document.createMesh(nodeName);
      meshes.set(nodeName, created);
      scene.addChild(document.createNode(nodeName).setMesh(created));
    }
    meshes.get(nodeName)?.addPrimitive(primitive);
    sources.set(
      primitive,
      corners.map(({ position }) => position),
    );
  }
  return sources;
}
