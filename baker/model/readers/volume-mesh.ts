import { signedVolumes } from '../../base/geometry/tetrahedra.js';
import { CornerList } from './corner-list.js';
import type { PlainMesh } from './plain-mesh.js';

/** In kg/m³ and Pa. */
export interface VolumeMaterial {
  density: number;
  young: number;
  poisson: number;
}

/** A tetrahedral mesh as its file gives it. */
export interface VolumeMesh {
  positions: Float64Array;
  /** What the file calls each vertex. */
  numbers: number[];
  tetrahedra: Uint32Array;
  /** For each tetrahedron, if the file has any. */
  materials?: VolumeMaterial[];
}

/** The faces of a tetrahedron of positive volume, anticlockwise from outside. */
export const TETRAHEDRON_FACES = [
  [0, 2, 1],
  [0, 1, 3],
  [1, 2, 3],
  [0, 3, 2],
];

function mix(vertex: number): number {
  const product = Math.imul(vertex ^ (vertex >>> 11), 0x9e3779b1);
  return Math.imul(product ^ (product >>> 15), 0x85ebca6b) >>> 8;
}

/** The faces that only one tetrahedron has. */
export function boundaryOf({ positions, tetrahedra }: VolumeMesh): PlainMesh {
  const volumes = signedVolumes(positions, tetrahedra);
  const cornerOf = (face: number, i: number) => tetrahedra[(face & ~3) + TETRAHEDRON_FACES[face & 3][i]];
  const hasCorner = (face: number, vertex: number) =>
    cornerOf(face, 0) === vertex || cornerOf(face, 1) === vertex || cornerOf(face, 2) === vertex;
  const isWithin = (face: number, other: number) =>
    hasCorner(other, cornerOf(face, 0)) && hasCorner(other, cornerOf(face, 1)) && hasCorner(other, cornerOf(face, 2));
  // An open hash table of faces, at most half full. A Map of strings takes ten times the memory.
  const table = new Int32Array(2 ** Math.ceil(Math.log2(2 * tetrahedra.length + 2))).fill(-1);
  const isOutside = new Uint8Array(tetrahedra.length);
  for (let face = 0; face < tetrahedra.length; face++) {
    let slot = (mix(cornerOf(face, 0)) + mix(cornerOf(face, 1)) + mix(cornerOf(face, 2))) & (table.length - 1);
    while (table[slot] >= 0 && !(isWithin(face, table[slot]) && isWithin(table[slot], face)))
      slot = (slot + 1) & (table.length - 1);
    if (table[slot] >= 0 && isOutside[table[slot]]) isOutside[table[slot]] = 0;
    else isOutside[face] = 1;
    table[slot] = face;
  }
  const corners = new CornerList();
  for (let face = 0; face < isOutside.length; face++)
    for (let i = 0; i < 3 && isOutside[face]; i++)
      corners.push(cornerOf(face, volumes[face >> 2] < 0 ? 2 - i : i), -1, -1);
  const groups = corners.length > 0 ? [{ name: '', material: '', corners }] : [];
  return { positions: Array.from(positions), colours: [], uvs: [], normals: [], groups };
}
