// A glTF vertex has one normal and one texture coordinate, so seams and creases need copies of a file's vertices.
import type { vec3 } from 'gl-matrix';
import { checkLimit, LIMITS } from '../../base/limits.js';
import type { CornerList } from './corner-list.js';
import type { CornerNormals } from './corner-normals.js';

export interface SplitVertices {
  /** For each vertex: the file's indices, and three numbers of its normal. */
  positions: number[];
  uvs: number[];
  normals: number[];
  /** The vertex of each corner. */
  indices: Uint32Array<ArrayBuffer>;
}

function hashOf(position: number, uv: number, normal: vec3): number {
  let hash = Math.imul(position, 0x9e3779b1) ^ Math.imul(uv, 0x85ebca6b);
  for (let axis = 0; axis < 3; axis++) hash = Math.imul(hash ^ (hash >>> 15) ^ (normal[axis] * 2 ** 30), 0xc2b2ae35);
  return hash ^ (hash >>> 16);
}

/** Splits the groups of one mesh, whose vertices count toward the limit together. */
export class VertexSplitter {
  private total = 0;
  /** For each position: its first corner in the group at hand, or -1. */
  private readonly firstCorners: Int32Array;

  constructor(
    private readonly cornerNormals: CornerNormals,
    positionCount: number,
  ) {
    this.firstCorners = new Int32Array(positionCount).fill(-1);
  }

  /** The file's vertices in their order, then the copies. */
  split(corners: CornerList): SplitVertices {
    const split: SplitVertices = { positions: [], uvs: [], normals: [], indices: new Uint32Array(corners.length) };
    const { positions, uvs, normals, indices } = split;
    // An open hash table of vertices, at most half full. A Map of strings takes ten times the memory.
    const table = new Int32Array(2 ** Math.ceil(Math.log2(2 * Math.min(corners.length, LIMITS.vertices) + 2))).fill(-1);
    const normal: vec3 = [0.5, 0.5, 0.5];
    const hasNormal = (at: number) =>
      normals[at] === normal[0] && normals[at + 1] === normal[1] && normals[at + 2] === normal[2];
    const vertexOf = (corner: number) => {
      const position = corners.position(corner);
      const uv = corners.uv(corner);
      let slot = hashOf(position, uv, this.cornerNormals.at(corners, corner, normal)) & (table.length - 1);
      for (; table[slot] >= 0; slot = (slot + 1) & (table.length - 1)) {
        const vertex = table[slot];
        if (positions[vertex] === position && uvs[vertex] === uv && hasNormal(3 * vertex)) return vertex;
      }
      checkLimit(
        ++this.total,
        LIMITS.vertices,
        'or more vertices, with those of seams and sharp edges,',
        'Decimate the model.',
      );
      table[slot] = positions.push(position) - 1;
      uvs.push(uv);
      normals.push(normal[0], normal[1], normal[2]);
      return table[slot];
    };
    for (const corner of this.originalsOf(corners)) vertexOf(corner);
    for (let corner = 0; corner < corners.length; corner++) indices[corner] = vertexOf(corner);
    return split;
  }

  /** The first corner at each position, in the order of the positions. */
  private originalsOf(corners: CornerList): Int32Array {
    const { firstCorners } = this;
    const used: number[] = [];
    for (let corner = 0; corner < corners.length; corner++) {
      const position = corners.position(corner);
      if (firstCorners[position] >= 0) continue;
      firstCorners[position] = corner;
      used.push(position);
    }
    const originals = Int32Array.from(used)
      .sort()
      .map((position) => firstCorners[position]);
    for (const position of used) firstCorners[position] = -1;
    return originals;
  }
}
