import { cornersOf, signedVolumes } from '../../base/geometry/tetrahedra.js';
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

/** The faces that only one tetrahedron has. */
export function boundaryOf({ positions, tetrahedra }: VolumeMesh): PlainMesh {
  const faces = new Map<string, number[]>();
  for (const [t, volume] of signedVolumes(positions, tetrahedra).entries()) {
    const corners = cornersOf(tetrahedra, t);
    for (const face of TETRAHEDRON_FACES) {
      const vertices = face.map((corner) => corners[corner]);
      const key = vertices.toSorted((a, b) => a - b).join();
      if (!faces.delete(key)) faces.set(key, volume < 0 ? vertices.reverse() : vertices);
    }
  }
  const corners = new CornerList();
  for (const face of faces.values()) for (const position of face) corners.push(position, -1, -1);
  const groups = corners.length > 0 ? [{ name: '', material: '', corners }] : [];
  return { positions: Array.from(positions), colours: [], uvs: [], normals: [], groups };
}
