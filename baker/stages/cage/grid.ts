import type { Point3 } from '../../base/geometry/points.js';
import { SOLE } from '../../physics/cage/pins.js';

/** Voxels along a cell's edge. Cells become tetrahedra; voxels decide what is solid and what is connected. */
export const VOXELS = 4;

/** A box of cubic cells around a model, with at least a voxel of air on every side. */
export class Grid {
  readonly origin: Point3;
  readonly voxel: number;
  /** Voxels along each axis, and the step in a voxel's index for each. */
  readonly counts: Point3;
  readonly strides: Point3;

  /**
   * Cell faces lie on the model's middle planes, so that a symmetric model gets a symmetric cage, and just above its
   * soles, so that pinning those freezes little else.
   */
  constructor(
    { low, high }: { low: Point3; high: Point3 },
    readonly cell: number,
  ) {
    this.voxel = cell / VOXELS;
    const anchors = [(low[0] + high[0]) / 2, low[1] + SOLE * (high[1] - low[1]) + 1e-3 * cell, (low[2] + high[2]) / 2];
    const cellsTo = (length: number) => Math.ceil((length + 1.01 * this.voxel) / cell);
    this.origin = anchors.map((anchor, axis) => anchor - cell * cellsTo(anchor - low[axis])) as Point3;
    this.counts = high.map((value, axis) => VOXELS * cellsTo(value - this.origin[axis])) as Point3;
    this.strides = [1, this.counts[0], this.counts[0] * this.counts[1]];
  }

  get length(): number {
    return this.strides[2] * this.counts[2];
  }

  /** The nudge sends faces that lie on a grid plane to one side of it, whatever their rounding. */
  coordinate(value: number, axis: number): number {
    return Math.floor((value - this.origin[axis]) / this.voxel + 1e-3);
  }

  voxelAt(x: number, y: number, z: number): number {
    return this.coordinate(x, 0) + this.strides[1] * this.coordinate(y, 1) + this.strides[2] * this.coordinate(z, 2);
  }

  along(voxel: number, axis: number): number {
    return Math.floor(voxel / this.strides[axis]) % this.counts[axis];
  }

  centreOf(voxel: number): Point3 {
    const at = (axis: number) => this.origin[axis] + (this.along(voxel, axis) + 0.5) * this.voxel;
    return [at(0), at(1), at(2)];
  }

  /** The first voxel of the cell that holds this one. */
  cellOf(voxel: number): number {
    let first = voxel;
    for (let axis = 0; axis < 3; axis++) first -= (this.along(voxel, axis) % VOXELS) * this.strides[axis];
    return first;
  }

  forEachNeighbour(voxel: number, visit: (neighbour: number) => void): void {
    for (let axis = 0; axis < 3; axis++) {
      const at = this.along(voxel, axis);
      if (at > 0) visit(voxel - this.strides[axis]);
      if (at + 1 < this.counts[axis]) visit(voxel + this.strides[axis]);
    }
  }

  /** The voxel beside `from` that is nearer to `to`. */
  toward(from: number, to: number): number {
    let [longest, step] = [0, 0];
    for (let axis = 0; axis < 3; axis++) {
      const gap = this.along(to, axis) - this.along(from, axis);
      if (Math.abs(gap) > longest) [longest, step] = [Math.abs(gap), Math.sign(gap) * this.strides[axis]];
    }
    return from + step;
  }
}
