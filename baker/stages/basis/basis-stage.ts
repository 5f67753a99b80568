import { longestVector } from '../../../shared/rig/probe-skin.js';
import { interpolate } from '../../base/geometry/blend.js';
import type { Caged } from '../../physics/cage/caged.js';
import { buildBasis } from '../../physics/reduced/basis.js';
import type { StageContext } from '../../physics/stage-context.js';
import type { Posed } from '../poses/result.js';
import type { Source } from '../read/result.js';
import { chooseProbes } from './probes.js';
import type { Reduced } from './result.js';
import { buildRig } from './rig-tables.js';

/** Chooses the reduced basis, and finds it at the surface, at the probes and at the joints. */
export async function basisStage(
  { recipe, tasks, solvers }: StageContext,
  { surface }: Source,
  { body, modes, cage, pins }: Caged,
  { clips, poses }: Posed,
): Promise<Reduced> {
  const recorded = (recipe.basis?.recorded ?? []).flatMap((name) => poses.get(name)?.shape ?? []);
  const basis = await buildBasis(tasks, solvers.of(body), {
    modes,
    clips,
    recorded,
    rank: recipe.rank,
    include: recipe.basis,
  });
  const visibleBasis = basis.vectors.map((vector) => new Float32Array(interpolate(cage.embedding, vector)));
  return {
    basis,
    visibleBasis,
    // A vector that moves only the inside still needs a scale.
    reach: Float32Array.from(visibleBasis, (vector) => Math.max(0.1, longestVector(vector))),
    probes: chooseProbes(surface, visibleBasis),
    rig: buildRig(surface.skeleton, cage, body.masses, basis.vectors, pins.bones),
  };
}
