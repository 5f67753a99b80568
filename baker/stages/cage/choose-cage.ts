import { norm } from '../../../shared/algebra/vector.js';
import type { Cache } from '../../base/cache/cache.js';
import { pointAt } from '../../base/geometry/points.js';
import { areaVector } from '../../base/geometry/triangles.js';
import type { Surface } from '../../model/surface/surface.js';
import type { Cage, Sheet } from '../../physics/cage/cage.js';
import { cageOfSheet, sheetOf } from '../../physics/cage/sheet.js';
import type { StageContext } from '../../physics/stage-context.js';
import type { Source } from '../read/result.js';
import { cageOfVolume } from './volume-cage.js';
import { buildVoxelCage, jointHelperBones } from './voxel-cage.js';

function voxelCageOf(surface: Surface, cache: Cache, resolution?: number): Cage {
  const { frame, positions, triangles, flesh, skin, skeleton } = surface;
  const parts = surface.parts.map(({ first, count, holder, follows }) => ({ first, count, holder, follows }));
  const influences = skin.flatMap((list) => [list.length, ...list.flatMap(({ bone, weight }) => [bone, weight])]);
  const inputs = [frame, positions, triangles, flesh, influences, skeleton, parts, resolution];
  return cache.remember('cage', inputs, () => buildVoxelCage(surface, resolution));
}

/** Whether its triangles all face about one way, or its opposite. */
function isFlat({ positions, triangles }: Sheet): boolean {
  const normalOf = (t: number) => areaVector(positions, ...pointAt(triangles, t));
  const first = normalOf(0);
  return Array.from({ length: triangles.length / 3 }, (_, t) => normalOf(t)).every(
    (normal) =>
      Math.abs(normal.reduce((sum, value, axis) => sum + value * first[axis], 0)) > 0.5 * norm(normal) * norm(first),
  );
}

/** A model is a sheet if a shell covers it, or if it is simulated, wide open, and flat or made of springs. */
function isSheet({ recipe }: StageContext, { surface, clips }: Source): boolean {
  if (recipe.cage?.kind) return recipe.cage.kind === 'sheet';
  if (clips.some(({ method, guide }) => method === 'shell' && !guide?.meshes)) return true;
  if (!clips.some(({ method }) => method === 'simulate')) return false;
  const sheet = sheetOf(surface, surface.parts);
  return sheet.borderLength > 1 && (recipe.material?.law === 'springs' || isFlat(sheet));
}

/** A model's own tetrahedra, its own triangles, or cubes around it. */
export function chooseCage(context: StageContext, source: Source): Cage {
  const { model, surface } = source;
  if (model.volume) return cageOfVolume(model.volume, surface, model.sources);
  if (!isSheet(context, source)) return voxelCageOf(surface, context.cache, context.recipe.cage?.resolution);
  const cage = cageOfSheet(sheetOf(surface, surface.parts, context.warn), surface);
  jointHelperBones(cage, surface);
  return cage;
}
