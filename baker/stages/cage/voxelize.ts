import { norm } from '../../../shared/algebra/vector.js';
import { leastBy } from '../../base/collections.js';
import { type Point3, pointAt, squaredDistance } from '../../base/geometry/points.js';
import { areaVector } from '../../base/geometry/triangles.js';
import type { Surface } from '../../model/surface/surface.js';
import type { Grid } from './grid.js';
import { Matter } from './matter.js';

/** Samples of a triangle are this many voxels apart. */
export const SPACING = 0.45;
/** Above one half, so that neither side of an open sheet counts as inside. */
export const INSIDE = 0.6;

export type SkinnedTriangles = Pick<Surface, 'positions' | 'flesh' | 'skin'>;

/**
 * Lays a triangle's grains, and links them along a zigzag, so that even a sliver is connected. `behind` receives the
 * bone for the voxels just under it.
 */
function rasterize(matter: Matter, { positions, skin }: SkinnedTriangles, corners: number[], behind: Int16Array): void {
  const { grid } = matter;
  const area = areaVector(positions, corners[0], corners[1], corners[2]);
  const doubleArea = norm(area);
  const inward = area.map((value) => (doubleArea > 0 ? (-value * grid.voxel) / doubleArea : 0));
  const sideFrom = (i: number) =>
    Math.sqrt(squaredDistance(positions, corners[i], pointAt(positions, corners[(i + 1) % 3])));
  const base = leastBy([0, 1, 2], (i) => -sideFrom(i));
  const ordered = [0, 1, 2].map((i) => corners[(base + i) % 3]);
  const [a, b, c] = ordered.map((vertex) => pointAt(positions, vertex));
  const [boneA, boneB, boneC] = ordered.map((vertex) => skin[vertex][0].bone);
  const length = sideFrom(base) / (SPACING * grid.voxel);
  const rows = Math.ceil(doubleArea / (sideFrom(base) * SPACING * grid.voxel) || 1);
  let last = matter.grain(grid.voxelAt(...a), boneA);
  for (let row = 0; row <= rows; row++) {
    const w = row / rows;
    const columns = Math.ceil((1 - w) * length) || 1;
    for (let column = 0; column <= columns; column++) {
      const v = ((1 - w) * (row % 2 === 0 ? column : columns - column)) / columns;
      const u = 1 - w - v;
      const x = u * a[0] + v * b[0] + w * c[0];
      const y = u * a[1] + v * b[1] + w * c[1];
      const z = u * a[2] + v * b[2] + w * c[2];
      const bone = w > Math.max(u, v) ? boneC : v > u ? boneB : boneA;
      const voxel = grid.voxelAt(x, y, z);
      behind[grid.voxelAt(x + inward[0], y + inward[1], z + inward[2])] = bone;
      if (voxel === matter.voxels[last] && bone === matter.bones[last]) continue;
      const grain = matter.grain(voxel, bone);
      matter.bridge(last, grain);
      last = grain;
    }
  }
}

/** Marks voxels that are enclosed, or that the winding number says are inside a surface with holes. */
function findInside(matter: Matter, winding: (point: Point3) => number): Uint8Array {
  const { grid } = matter;
  const inside = new Uint8Array(grid.length).map((_, voxel) => Number(matter.first(voxel) < 0));
  const unjudged = new Uint8Array(grid.length);
  const flood = (start: number, open: Uint8Array, within: (voxel: number) => boolean) => {
    const reached = [start];
    open[start] = 0;
    const visit = (voxel: number) => {
      if (!open[voxel] || !within(voxel)) return;
      open[voxel] = 0;
      reached.push(voxel);
    };
    for (let i = 0; i < reached.length; i++) grid.forEachNeighbour(reached[i], visit);
    return reached;
  };
  for (const voxel of flood(0, inside, () => true)) unjudged[voxel] = 1;
  // One winding number serves each pocket of air in a cell.
  for (let start = 0; start < grid.length; start++) {
    if (!unjudged[start]) continue;
    const cell = grid.cellOf(start);
    const pocket = flood(start, unjudged, (voxel) => grid.cellOf(voxel) === cell);
    if (Math.abs(winding(grid.centreOf(pocket[pocket.length >> 1]))) > INSIDE)
      for (const voxel of pocket) inside[voxel] = 1;
  }
  return inside;
}

/** Gives each inner voxel to the bone of the nearest surface that faces away from it, or else of any surface. */
function fillInside(matter: Matter, inside: Uint8Array, behind: Int16Array): void {
  const claim = (voxel: number, bone: number) => {
    if (inside[voxel] && matter.first(voxel) < 0) matter.grain(voxel, bone);
  };
  for (let voxel = 0; voxel < inside.length; voxel++) if (behind[voxel] >= 0) claim(voxel, behind[voxel]);
  for (const start of [matter.surfaceGrains, 0]) {
    for (let grain = start; grain < matter.count; grain++) {
      matter.grid.forEachNeighbour(matter.voxels[grain], (voxel) => claim(voxel, matter.bones[grain]));
    }
  }
}

/** The grains of a surface and of its inside. Only those along a triangle are linked yet. */
export function voxelize(grid: Grid, shell: SkinnedTriangles, winding: (point: Point3) => number): Matter {
  const matter = new Matter(grid);
  const behind = new Int16Array(grid.length).fill(-1);
  for (let i = 0; i < shell.flesh.length; i += 3) rasterize(matter, shell, [...shell.flesh.subarray(i, i + 3)], behind);
  matter.surfaceGrains = matter.count;
  fillInside(matter, findInside(matter, winding), behind);
  return matter;
}
