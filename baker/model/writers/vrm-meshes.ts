// VRM 0.x names meshes where 1.0 names nodes, so what it says of a mesh must also be said of the baker's copies of it.
import type { GLTF } from '@gltf-transform/core';
import { isObject } from '../readers/raw-fields.js';

const MESH_LISTS = ['binds', 'meshAnnotations'];

/** The root's extensions, for the `nodes` as they are written. */
export function withCopiedMeshes(source: GLTF.IGLTF, nodes: GLTF.INode[] = []): GLTF.IGLTF['extensions'] {
  const copies = (source.nodes ?? []).flatMap(({ mesh }, i) =>
    nodes[i].mesh === mesh ? [] : [{ original: mesh, copy: nodes[i].mesh }],
  );
  if (!source.extensions?.VRM || copies.length === 0) return source.extensions;
  const repeat = (entry: unknown) =>
    isObject(entry)
      ? copies.filter(({ original }) => original === entry.mesh).map(({ copy }) => ({ ...entry, mesh: copy }))
      : [];
  const VRM = JSON.parse(JSON.stringify(source.extensions.VRM), (key, value) =>
    MESH_LISTS.includes(key) && Array.isArray(value) ? [...value, ...value.flatMap(repeat)] : value,
  );
  return { ...source.extensions, VRM };
}
