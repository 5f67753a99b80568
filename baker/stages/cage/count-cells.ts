// How large a cage would be, found on its cells alone: voxels would take 64 times the memory.
import { norm } from '../../../shared/algebra/vector.js';
import { type Point3, pointAt, squaredDistance } from '../../base/geometry/points.js';
import { areaVector } from '../../base/geometry/triangles.js';
import { type Grid, VOXELS } from './grid.js';
import { INSIDE, type SkinnedTriangles, SPACING } from './voxelize.js';

const [AIR, SURFACE, OUTSIDE] = [0, 1, 2];

/** A grid's cells, with one more on every side. */
class CellCounter {
  /** How many the surface passes through. */
  crossed = 0;
  private readonly strides: Point3;
  private readonly counts: number[];
  private readonly kinds: Uint8Array;
  /** For each axis and cell: the area that faces along that axis, less what faces against it, in cell faces. */
  private readonly fluxes: Float32Array[];

  constructor(private readonly grid: Grid) {
    this.counts = grid.counts.map((count) => count / VOXELS + 2);
    this.strides = [1, this.counts[0], this.counts[0] * this.counts[1]];
    this.kinds = new Uint8Array(this.strides[2] * this.counts[2]);
    this.fluxes = this.strides.map(() => new Float32Array(this.kinds.length));
  }

  /** Samples a triangle in rows along its longest side, from `a` to `b`. */
  addTriangle(positions: Float64Array, a: number, b: number, c: number): void {
    const { grid, kinds, fluxes, strides } = this;
    const area = areaVector(positions, a, b, c);
    const length = Math.sqrt(squaredDistance(positions, a, pointAt(positions, b)));
    const spacing = SPACING * grid.voxel;
    const rows = Math.ceil(norm(area) / (length * spacing) || 1);
    for (let row = 0; row <= rows; row++) {
      const w = row / rows;
      const columns = Math.ceil(((1 - w) * length) / spacing) || 1;
      // The rows' shares, in proportion to their lengths, sum to a half, since `area` is twice the triangle's.
      const share = (1 - w) / ((rows + 1) * (columns + 1) * grid.cell * grid.cell);
      for (let column = 0; column <= columns; column++) {
        const v = ((1 - w) * column) / columns;
        let cell = 0;
        for (let axis = 0; axis < 3; axis++) {
          const at = (1 - w - v) * positions[3 * a + axis] + v * positions[3 * b + axis] + w * positions[3 * c + axis];
          cell += strides[axis] * (1 + Math.floor(grid.coordinate(at, axis) / VOXELS));
        }
        if (kinds[cell] === AIR) this.crossed++;
        kinds[cell] = SURFACE;
        for (let axis = 0; axis < 3; axis++) fluxes[axis][cell] += share * area[axis];
      }
    }
  }

  /** Those that the surface crosses or encloses, or that lie inside a surface with holes. */
  countFilled(): number {
    const { kinds, strides } = this;
    const queue = [0];
    for (const cell of queue) {
      for (const step of strides.flatMap((stride) => [stride, -stride])) {
        if (kinds[cell + step] !== AIR) continue;
        kinds[cell + step] = OUTSIDE;
        queue.push(cell + step);
      }
    }
    return this.windings().filter((winding, cell) => kinds[cell] !== OUTSIDE || Math.abs(winding) > INSIDE).length;
  }

  /** For each cell: the mean of the signed crossings of six rays from it, which stands in for its winding number. */
  private windings(): Float32Array {
    const windings = new Float32Array(this.kinds.length);
    for (const [axis, stride] of this.strides.entries()) {
      const count = this.counts[axis];
      const fluxes = this.fluxes[axis];
      for (let start = 0; start < windings.length; start++) {
        if (Math.floor(start / stride) % count !== 0) continue;
        let [behind, ahead] = [0, 0];
        for (let i = 0; i < count; i++) ahead += fluxes[start + i * stride];
        for (let i = 0, cell = start; i < count; i++, cell += stride) {
          windings[cell] += (ahead - behind) / 6;
          ahead -= fluxes[cell];
          behind += fluxes[cell];
        }
      }
    }
    return windings;
  }
}

/** The cells of a grid that a surface fills. Once its triangles alone cross more than `most`, the count stops there. */
export function countCells(grid: Grid, { positions, flesh }: SkinnedTriangles, most: number): number {
  const counter = new CellCounter(grid);
  const side = (from: number, to: number) => squaredDistance(positions, from, pointAt(positions, to));
  for (let i = 0; i < flesh.length; i += 3) {
    const [a, b, c] = [flesh[i], flesh[i + 1], flesh[i + 2]];
    if (side(a, b) >= Math.max(side(b, c), side(c, a))) counter.addTriangle(positions, a, b, c);
    else if (side(b, c) >= side(c, a)) counter.addTriangle(positions, b, c, a);
    else counter.addTriangle(positions, c, a, b);
    if (counter.crossed > most) return counter.crossed;
  }
  return counter.countFilled();
}
