import { dot, norm } from '../../../shared/algebra/vector.js';
import type { Cache } from '../../base/cache/cache.js';
import { InputError } from '../../base/errors.js';
import { type Point3, pointAt } from '../../base/geometry/points.js';
import { areaVector } from '../../base/geometry/triangles.js';
import { checkLimit, LIMITS } from '../../base/limits.js';
import { quote } from '../../base/wording.js';
import { directorOf } from '../../model/recipe/conflicts.js';
import type { Surface } from '../../model/surface/surface.js';
import type { Cage } from '../../physics/cage/cage.js';
import {
  cageOfSheet,
  checkSheetVertices,
  LEAST_AREA,
  MOST_SHEET_TRIANGLES,
  sheetOf,
} from '../../physics/cage/sheet.js';
import type { StageContext } from '../../physics/stage-context.js';
import type { Source } from '../read/result.js';
import { cageOfVolume } from './volume-cage.js';
import { buildVoxelCage, countTetrahedra, jointHelperBones } from './voxel-cage.js';

function checkTetrahedra(count: number, { clips }: Source): void {
  const unreduced = clips.find((clip) => directorOf(clip) === 'unreduced');
  if (unreduced && count > LIMITS.unreducedTetrahedra) {
    throw new InputError(
      `clip ${quote(unreduced.name)} is "unreduced", which is for at most ${LIMITS.unreducedTetrahedra} tetrahedra, and the cage has ${count}. Lower "cage.resolution", or use another optimizer.`,
      { path: ['clips', unreduced.name, 'optimizer'] },
    );
  }
  checkLimit(count, LIMITS.tetrahedra, 'tetrahedra', 'Lower "cage.resolution".');
}

function voxelCageOf(source: Source, cache: Cache, resolution?: number): Cage {
  const { surface } = source;
  const { frame, positions, triangles, flesh, skin, skeleton } = surface;
  const parts = surface.parts.map(({ first, count, holder, follows }) => ({ first, count, holder, follows }));
  const influences = skin.flatMap((list) => [list.length, ...list.flatMap(({ bone, weight }) => [bone, weight])]);
  const inputs = [frame, positions, triangles, flesh, influences, skeleton, parts, resolution];
  return cache.remember('cage', inputs, () => {
    if (resolution) checkTetrahedra(countTetrahedra(surface, resolution), source);
    return buildVoxelCage(surface, resolution);
  });
}

/** Whether its triangles with any area all face about one way, or its opposite. */
function isFlat({ positions, triangles }: Surface): boolean {
  let first: Point3 | undefined;
  for (let t = 0; 3 * t < triangles.length; t++) {
    const normal = areaVector(positions, ...pointAt(triangles, t));
    if (!(norm(normal) / 2 > LEAST_AREA)) continue;
    first ??= normal;
    if (!(Math.abs(dot(normal, first)) > 0.5 * norm(normal) * norm(first))) return false;
  }
  return true;
}

/** A model is a sheet if a shell covers it, or if it is simulated, wide open, and flat or made of springs. */
function isSheet({ recipe }: StageContext, { surface, clips }: Source): boolean {
  if (recipe.cage?.kind) return recipe.cage.kind === 'sheet';
  if (clips.some(({ method, guide }) => method === 'shell' && !guide?.meshes)) return true;
  if (!clips.some(({ method }) => method === 'simulate')) return false;
  const flat = isFlat(surface);
  if (!flat && recipe.material?.law !== 'springs') return false;
  // A flat mesh is open, so a large one need not be welded to be refused.
  const triangles = surface.triangles.length / 3;
  if (flat && triangles > MOST_SHEET_TRIANGLES) checkSheetVertices(triangles / 2);
  return sheetOf(surface, surface.parts).borderLength > 1;
}

function buildCage(context: StageContext, source: Source): Cage {
  const { model, surface } = source;
  if (model.volume) return cageOfVolume(model.volume, surface, model.sources);
  if (!isSheet(context, source)) return voxelCageOf(source, context.cache, context.recipe.cage?.resolution);
  const cage = cageOfSheet(sheetOf(surface, surface.parts, context.warn), surface);
  jointHelperBones(cage, surface);
  return cage;
}

/** A model's own tetrahedra, its own triangles, or cubes around it. */
export function chooseCage(context: StageContext, source: Source): Cage {
  const cage = buildCage(context, source);
  checkTetrahedra(cage.young.length, source);
  return cage;
}
