import { DisjointSets } from '../../base/geometry/disjoint-sets.js';
import type { Grid } from './grid.js';

/**
 * What fills a grid. A grain is the share of one voxel that one bone carries, so limbs that touch stay apart until a
 * link joins them. Linked grains of one cell form a piece, and each piece becomes a cube of the cage.
 */
export class Matter {
  /** For each grain. */
  readonly voxels: number[] = [];
  readonly bones: number[] = [];
  readonly pieces = new DisjointSets();
  /** Grains connected in any way. */
  readonly islands = new DisjointSets();
  /** Pairs of linked grains: those in neighbouring cells, and those of different bones. */
  readonly faceLinks: number[] = [];
  readonly boneLinks: number[] = [];
  /** Grains before this one lie on the surface. */
  surfaceGrains = 0;
  private readonly firstIn: Int32Array;
  private readonly nextIn: number[] = [];

  constructor(readonly grid: Grid) {
    this.firstIn = new Int32Array(grid.length).fill(-1);
  }

  get count(): number {
    return this.voxels.length;
  }

  /** The first grain of a voxel, and the one after another; -1 at the end. */
  first(voxel: number): number {
    return this.firstIn[voxel];
  }

  next(grain: number): number {
    return this.nextIn[grain];
  }

  /** The bone's grain in a voxel, made if there is none. */
  grain(voxel: number, bone: number): number {
    for (let grain = this.firstIn[voxel]; grain >= 0; grain = this.nextIn[grain])
      if (this.bones[grain] === bone) return grain;
    this.nextIn.push(this.firstIn[voxel]);
    this.bones.push(bone);
    this.firstIn[voxel] = this.voxels.push(voxel) - 1;
    return this.firstIn[voxel];
  }

  /** The grains must share a voxel or a face of one. */
  link(a: number, b: number): void {
    if (a === b) return;
    this.islands.join(a, b);
    if (this.grid.cellOf(this.voxels[a]) === this.grid.cellOf(this.voxels[b])) this.pieces.join(a, b);
    else this.faceLinks.push(a, b);
    if (this.bones[a] !== this.bones[b]) this.boneLinks.push(a, b);
  }

  /** Links two grains anywhere by a strand of new ones. */
  bridge(from: number, to: number): void {
    const goal = this.voxels[to];
    let last = from;
    for (let voxel = this.grid.toward(this.voxels[from], goal); voxel !== goal; voxel = this.grid.toward(voxel, goal)) {
      const grain = this.grain(voxel, this.bones[from]);
      this.link(last, grain);
      last = grain;
    }
    this.link(last, to);
  }
}
