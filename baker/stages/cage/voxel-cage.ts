import { clamp } from '../../../shared/algebra/vector.js';
import { AFFINE } from '../../../shared/rig/affine.js';
import { Pose } from '../../../shared/rig/pose.js';
import { leastBy, range } from '../../base/collections.js';
import { InputError } from '../../base/errors.js';
import { meanOf } from '../../base/geometry/blend.js';
import { boundsOf } from '../../base/geometry/bounds.js';
import { type Point3, pointAt, squaredDistance } from '../../base/geometry/points.js';
import { LIMITS } from '../../base/limits.js';
import { nearestFlesh } from '../../model/surface/nearest-flesh.js';
import type { Surface } from '../../model/surface/surface.js';
import type { Cage, Joint } from '../../physics/cage/cage.js';
import { type BoneLayout, connect, groupByBones } from './connect.js';
import { countCells } from './count-cells.js';
import { Cubes } from './cubes.js';
import { Grid } from './grid.js';
import type { Matter } from './matter.js';
import { attachProps } from './props.js';
import { voxelize } from './voxelize.js';
import { windingNumbers } from './winding.js';

/** The automatic resolution aims at this many cells, judging from a trial at `TRIAL_RESOLUTION`. */
const CELLS = 1100;
const TRIAL_RESOLUTION = 20;
const FINEST_AUTOMATIC = 64;
/** The count of cells grows with about this power of the resolution: between a surface's and a volume's. */
const GROWTH = 2.5;
/** Loose vertices are matched to the nearest of at most this many others. */
const STRAY_CANDIDATES = 2000;

function layOutBones({ skeleton, frame }: Surface, matter: Matter): BoneLayout {
  const { worlds } = new Pose(skeleton, frame);
  const fleshed = new Set(matter.bones);
  const parents = skeleton.bones.map((node) => {
    for (let up = skeleton.parents[node] ?? -1; up >= 0; up = skeleton.parents[up]) {
      if (fleshed.has(skeleton.bones.indexOf(up))) return skeleton.bones.indexOf(up);
    }
    return node < 0 ? -1 : skeleton.bones.indexOf(-1);
  });
  const pivots = skeleton.bones.map((node) =>
    node < 0 ? undefined : ([3, 7, 11].map((i) => worlds[node * AFFINE + i]) as Point3),
  );
  return { parents, pivots };
}

function findJoints(matter: Matter, cubes: Cubes): Joint[] {
  return [...groupByBones(matter, matter.boneLinks).values()].map((links) => ({
    bones: [matter.bones[links[0][0]], matter.bones[links[0][1]]],
    at: meanOf(links.flat().map((grain) => cubes.blendAt(grain, matter.grid.centreOf(matter.voxels[grain])))),
  }));
}

/** A bone that outweighs no other anywhere, such as a twist bone, has no flesh. It is jointed to the bone that it helps. */
export function jointHelperBones({ joints, embedding }: Cage, { skin, skeleton }: Surface): void {
  const helped = skeleton.bones.map((): number[] => []);
  for (const [vertex, influences] of skin.entries())
    for (const { bone } of influences.slice(1)) helped[bone].push(vertex);
  const jointed = new Set([...joints.flatMap(({ bones }) => bones), ...skin.map(([{ bone }]) => bone)]);
  for (const [bone, vertices] of helped.entries()) {
    if (jointed.has(bone) || vertices.length === 0) continue;
    const strongest = leastBy(vertices, (vertex) => -(skin[vertex].find((other) => other.bone === bone)?.weight ?? 0));
    const host = skin[strongest][0].bone;
    const shared = vertices.filter((vertex) => skin[vertex][0].bone === host);
    joints.push({ bones: [host, bone], at: meanOf(shared.map((vertex) => embedding[vertex])) });
  }
}

/** Vertices split at a seam have the same place and bone, so the same grain: no crack can open. */
function embed(surface: Surface, matter: Matter, cubes: Cubes): Cage['embedding'] {
  const { positions, flesh, skin } = surface;
  const used = new Set(flesh);
  const stride = Math.ceil(used.size / STRAY_CANDIDATES);
  const candidates = [...used].filter((_, i) => i % stride === 0);
  const nearest = nearestFlesh(surface);
  const grainOf = (vertex: number) =>
    matter.grain(matter.grid.voxelAt(...pointAt(positions, vertex)), skin[vertex][0].bone);
  return surface.parts.flatMap(({ first, count, holder, follows }) =>
    range(count).map((i) => {
      if (holder !== undefined) return { vertices: [], weights: [] };
      const own = pointAt(positions, first + i);
      if (follows) return cubes.blendAt(grainOf(nearest(first + i)), own);
      const vertex = used.has(first + i)
        ? first + i
        : leastBy(candidates, (other) => squaredDistance(positions, other, own));
      return cubes.blendAt(grainOf(vertex), pointAt(positions, vertex));
    }),
  );
}

function automaticResolution({ voxels, grid }: Matter): number {
  const trialCells = new Set(voxels.map((voxel) => grid.cellOf(voxel))).size;
  return clamp(Math.round(TRIAL_RESOLUTION * (CELLS / trialCells) ** (1 / GROWTH)), 8, FINEST_AUTOMATIC);
}

function gridOf({ positions, flesh }: Surface, resolution: number): Grid {
  const bounds = boundsOf(positions, flesh);
  return new Grid(bounds, Math.max(0.01, Math.sqrt(squaredDistance(bounds.low, 0, bounds.high))) / resolution);
}

/** The tetrahedra of a cage that is not built yet. Limbs that share a cell will each add a cube to it. */
export function countTetrahedra(surface: Surface, resolution: number): number {
  if (surface.flesh.length === 0) return 0;
  return 5 * countCells(gridOf(surface, resolution), surface, LIMITS.tetrahedra / 5);
}

/** A cage of cubes, five tetrahedra each, around any triangle soup. `resolution` is cells along the diagonal. */
export function buildVoxelCage(surface: Surface, resolution?: number): Cage {
  if (surface.flesh.length === 0)
    throw new InputError('the model has no triangles of its own to deform. Export it with its meshes, as faces.');
  const winding = windingNumbers(surface.positions, surface.flesh);
  const fill = (cells: number) => voxelize(gridOf(surface, cells), surface, winding);

  const matter = fill(resolution ?? automaticResolution(fill(TRIAL_RESOLUTION)));
  connect(matter, layOutBones(surface, matter));
  const cubes = new Cubes(matter);
  const cage = { ...cubes.toSolid(), embedding: embed(surface, matter, cubes), joints: findJoints(matter, cubes) };
  attachProps(cage, surface, matter.grid.cell);
  jointHelperBones(cage, surface);
  return cage;
}
