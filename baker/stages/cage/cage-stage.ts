import { range } from '../../base/collections.js';
import { blamingModel } from '../../base/errors.js';
import { pointAt, squaredDistance } from '../../base/geometry/points.js';
import { AuthoredMotion } from '../../model/animation/authored.js';
import { SurfacePlayer } from '../../model/animation/surface-player.js';
import type { Caged } from '../../physics/cage/caged.js';
import { choosePins } from '../../physics/cage/pins.js';
import { Selector } from '../../physics/cage/selection.js';
import { applyMaterial, REPORTED_MODES } from '../../physics/elastic/material.js';
import { DEFAULT_RANK } from '../../physics/reduced/basis.js';
import type { StageContext } from '../../physics/stage-context.js';
import type { Source } from '../read/result.js';
import { chooseCage } from './choose-cage.js';
import { holdRig, materialOf, showsByBones } from './hold-rig.js';
import { regionFactors, regionLogarithms } from './regions.js';

/** The visible vertices that no shell's guide moves, such as those at a flag's pole, if they are the lesser part. */
function stillVertices({ surface, clips }: Source): number[] | undefined {
  const player = new SurfacePlayer(surface);
  const frames = clips.flatMap(({ method, source, duration }) => {
    const motion = method === 'shell' && new AuthoredMotion(surface, source);
    return motion ? [0.13, 0.37, 0.61, 0.89].map((share) => player.positionsAt(motion, share * duration)) : [];
  });
  const still = range(surface.skin.length).filter((vertex) =>
    frames.every((frame) => squaredDistance(frame, vertex, pointAt(surface.positions, vertex)) < 1e-12),
  );
  return still.length > 0 && still.length < surface.skin.length / 2 ? still : undefined;
}

/** Builds the cage, pins it, and gives it its material. */
export function cageStage(context: StageContext, source: Source): Caged {
  const { recipe, resolve, cache } = context;
  const { model, surface } = source;
  const { volume } = model;
  const cage = blamingModel(model.path, () => chooseCage(context, source));
  const selector = new Selector(model, surface, cage, resolve);
  const { pins, anatomy }: Pick<Caged, 'pins' | 'anatomy'> = showsByBones(recipe, source, cage)
    ? holdRig(recipe, source, selector)
    : { pins: choosePins(selector, recipe.pins, volume !== undefined, { still: cage.sheet && stillVertices(source) }) };
  const material = materialOf(recipe, anatomy !== undefined);
  const regions = regionLogarithms(selector, recipe.regions);
  const factors = regionFactors(selector, regions);
  const modeCount = Math.max(REPORTED_MODES, recipe.rank ?? DEFAULT_RANK);
  const { positions, tetrahedra, young, poisson, masses, thickness, links } = cage;
  const input = {
    solid: { positions, tetrahedra, young, poisson, masses, thickness, links, volume: cage.volume },
    pinned: pins.cage,
    factors,
    own: volume?.materials,
    size: surface.frame.size,
    modeCount,
    rigged: cage.joints.length > 0 && !pins.free && !cage.sheet,
  };
  const key = cache.keyOf('material', [input, material, recipe.mass]);
  const kept = cache.get<Pick<Caged, 'body' | 'modes' | 'mass' | 'damping'>>(key);
  const given = { cage, pins, anatomy, material, regions };
  if (kept) return { ...given, ...kept };
  const { solver, ...applied } = applyMaterial(input, { material, mass: recipe.mass });
  context.solvers.keep(solver);
  return { ...given, ...cache.set(key, { ...applied, body: solver.body }) };
}
