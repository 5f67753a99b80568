import { clamp } from '../../../shared/algebra/vector.js';
import type { Blend } from '../../base/geometry/blend.js';
import { DisjointSets } from '../../base/geometry/disjoint-sets.js';
import type { Point3 } from '../../base/geometry/points.js';
import type { Cage } from '../../physics/cage/cage.js';
import { VOXELS } from './grid.js';
import type { Matter } from './matter.js';

/** A cube's corner c lies at (c & 1, c >> 1 & 1, c >> 2). Neighbours mirror this split, so their faces match. */
const FIVE_TETRAHEDRA = [0, 3, 5, 6, 1, 0, 3, 5, 2, 0, 3, 6, 4, 0, 5, 6, 7, 3, 5, 6];
/** A cube that holds little is as stiff as one this full, so that it stays with the body and has no mode of its own. */
const LEAST_STIFFNESS = 0.15;
const CORNERS = [0, 1, 2, 3, 4, 5, 6, 7];

interface Cube {
  cell: number;
  vertices: number[];
  /** The share of the cell that each bone fills. */
  fills: Map<number, number>;
}

/** A cube for each piece of matter. Cubes share vertices only across faces where their matter is linked. */
export class Cubes {
  private readonly cubes: Cube[] = [];
  private readonly cubeOfPiece = new Map<number, number>();
  private readonly positions: number[] = [];

  constructor(private readonly matter: Matter) {
    const { grid, voxels, bones } = matter;
    for (let grain = 0; grain < matter.count; grain++) {
      const piece = matter.pieces.find(grain);
      if (!this.cubeOfPiece.has(piece)) {
        this.cubeOfPiece.set(
          piece,
          this.cubes.push({ cell: grid.cellOf(voxels[grain]), vertices: [], fills: new Map() }) - 1,
        );
      }
      const { fills } = this.cubes[this.indexOf(grain)];
      const filled = (grain < matter.surfaceGrains ? 0.5 : 1) / VOXELS ** 3;
      fills.set(bones[grain], (fills.get(bones[grain]) ?? 0) + filled);
    }
    this.numberVertices(this.mergeCorners());
  }

  /** The trilinear weights of a point in the cube of a grain. */
  blendAt(grain: number, point: Point3): Blend {
    const { grid } = this.matter;
    const { cell, vertices } = this.cubes[this.indexOf(grain)];
    const inCube = point.map((value, axis) => {
      const share = (value - grid.origin[axis] - grid.along(cell, axis) * grid.voxel) / grid.cell;
      return clamp(share, -1, 2);
    });
    const weights = CORNERS.map((corner) =>
      inCube.reduce((product, share, axis) => product * ((corner >> axis) & 1 ? share : 1 - share), 1),
    );
    return { vertices, weights };
  }

  toSolid(): Omit<Cage, 'embedding' | 'joints'> {
    const { grid } = this.matter;
    const masses = new Float64Array(this.positions.length / 3);
    const boneShares = Array.from(masses, () => new Map<number, number>());
    const [tetrahedra, young]: number[][] = [[], []];
    for (const { cell, vertices, fills } of this.cubes) {
      const mirror = [0, 1, 2].reduce((sum, axis) => sum + grid.along(cell, axis) / VOXELS, 0) % 2;
      const fill = [...fills.values()].reduce((sum, share) => sum + share);
      tetrahedra.push(...FIVE_TETRAHEDRA.map((corner) => vertices[corner ^ mirror]));
      young.push(...new Array<number>(5).fill(clamp(fill, LEAST_STIFFNESS, 1)));
      for (const vertex of vertices) {
        for (const [bone, share] of fills) {
          const mass = (share * grid.cell ** 3) / (8 * Math.max(1, fill));
          masses[vertex] += mass;
          boneShares[vertex].set(bone, (boneShares[vertex].get(bone) ?? 0) + mass);
        }
      }
    }
    for (const [vertex, shares] of boneShares.entries())
      for (const [bone, mass] of shares) shares.set(bone, mass / masses[vertex]);
    return {
      positions: Float64Array.from(this.positions),
      tetrahedra: Uint32Array.from(tetrahedra),
      young: Float64Array.from(young),
      poisson: new Float64Array(young.length),
      masses,
      volume: masses.reduce((sum, mass) => sum + mass),
      boneShares,
    };
  }

  private indexOf(grain: number): number {
    return this.cubeOfPiece.get(this.matter.pieces.find(grain)) ?? 0;
  }

  private mergeCorners(): DisjointSets {
    const { faceLinks, grid } = this.matter;
    const corners = new DisjointSets();
    for (let i = 0; i < faceLinks.length; i += 2) {
      const [a, b] = [this.indexOf(faceLinks[i]), this.indexOf(faceLinks[i + 1])];
      const step = this.cubes[b].cell - this.cubes[a].cell;
      const [lower, upper] = step > 0 ? [a, b] : [b, a];
      const bit = 1 << grid.strides.indexOf(Math.abs(step) / VOXELS);
      for (const corner of CORNERS) if (corner & bit) corners.join(8 * lower + corner, 8 * upper + corner - bit);
    }
    return corners;
  }

  private numberVertices(corners: DisjointSets): void {
    const { grid } = this.matter;
    const vertexOf = new Map<number, number>();
    for (const [index, cube] of this.cubes.entries()) {
      cube.vertices = CORNERS.map((corner) => {
        const merged = corners.find(8 * index + corner);
        if (!vertexOf.has(merged)) {
          vertexOf.set(merged, vertexOf.size);
          for (let axis = 0; axis < 3; axis++) {
            this.positions.push(
              grid.origin[axis] + (grid.along(cube.cell, axis) / VOXELS + ((corner >> axis) & 1)) * grid.cell,
            );
          }
        }
        return vertexOf.get(merged) ?? 0;
      });
    }
  }
}
