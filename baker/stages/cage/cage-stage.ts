// What the stages up to the basis hand on, and the short ones among them. Each takes earlier results.
import type { Probes, Rig } from '../../../shared/format/dynamics.js';
import { longestVector } from '../../../shared/rig/probe-skin.js';
import { BakeError } from '../../base/errors.js';
import { pointAt, range, squaredDistance } from '../../base/geometry/points.js';
import { AuthoredMotion } from '../../model/animation/authored.js';
import { soleRoot } from '../../model/animation/root-motion.js';
import { SurfacePlayer } from '../../model/animation/surface-player.js';
import { type Model, readModel } from '../../model/readers/model.js';
import { type ClipSpec, resolveClips } from '../../model/recipe/clips.js';
import { readSurface, type Surface } from '../../model/surface/surface.js';
import { type Cage, interpolate } from '../../physics/cage/cage.js';
import { choosePins, type Pins } from '../../physics/cage/pins.js';
import { Selector } from '../../physics/cage/selection.js';
import type { ElasticBody } from '../../physics/elastic/body.js';
import { applyMaterial, type Material, REPORTED_MODES } from '../../physics/elastic/material.js';
import { TangentSolver } from '../../physics/elastic/tangent-solver.js';
import { type Basis, buildBasis, DEFAULT_RANK } from '../../physics/reduced/basis.js';
import type { Curve, StaticPose, TimedPose } from '../../physics/statics/curve.js';
import type { Job } from '../../pipeline/job.js';
import { chooseProbes } from '../basis/probes.js';
import { buildRig } from '../basis/rig-tables.js';
import { prepareShell, type ShellMeshes } from '../read/prepare-shell.js';
import { chooseCage } from './choose-cage.js';
import { regionFactors } from './regions.js';

export interface Source {
  model: Model;
  surface: Surface;
  clips: ClipSpec[];
  shell?: ShellMeshes;
}

export interface Caged extends Material {
  cage: Cage;
  pins: Pins;
  selector: Selector;
}

export interface Posed {
  poses: Map<string, StaticPose>;
  /** For each clip. */
  clips: { keys: TimedPose[]; curve: Curve }[];
}

export interface Reduced {
  basis: Basis;
  /** The basis at the surface's vertices, and the longest displacement of each vector. */
  visibleBasis: Float32Array[];
  reach: Float32Array;
  probes: Probes;
  rig: Rig;
}

/** Faults that no part of the recipe causes belong to the model's file. */
function blamingModel<T>(path: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (error instanceof BakeError && !error.place && !error.path) error.locate(path);
    throw error;
  }
}

export async function readStage({ recipe, resolve, warn }: Pick<Job, 'recipe' | 'resolve' | 'warn'>): Promise<Source> {
  const model = await readModel(resolve(recipe.model), warn);
  return blamingModel(model.path, () => {
    const flies = Object.values(recipe.clips ?? {}).some(
      ({ path, windows, method }) =>
        path || windows || (recipe.pins?.length === 0 && (method === 'simulate' || method === 'rest-shape')),
    );
    const shell = prepareShell(recipe, model);
    const surface = readSurface(model.document, recipe.exclude?.meshes, flies ? soleRoot(model.document) : undefined);
    const clips = resolveClips(
      recipe,
      model.document,
      (animation) => new AuthoredMotion(surface, animation).isLoop(),
      warn,
    );
    return { model, surface, clips, shell };
  });
}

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

export function cageStage(job: Job, source: Source): Caged {
  const { recipe, resolve, cache } = job;
  const { model, surface } = source;
  const { volume } = model;
  const cage = blamingModel(model.path, () => chooseCage(job, source));
  const selector = new Selector(model, surface, cage, resolve);
  const pins = choosePins(selector, recipe.pins, volume !== undefined, { still: cage.sheet && stillVertices(source) });
  const factors = regionFactors(selector, recipe.regions);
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
  const key = cache.keyOf('material', [input, recipe.material, recipe.mass]);
  const kept = cache.get<Omit<Material, 'solver'> & { body: ElasticBody }>(key);
  if (kept) return { cage, pins, selector, ...kept, solver: new TangentSolver(kept.body) };
  const { solver, ...material } = applyMaterial(input, recipe);
  cache.set(key, { ...material, body: solver.body });
  return { cage, pins, selector, solver, ...material };
}

export async function basisStage(
  { recipe, crew }: Job,
  { surface }: Source,
  { solver, modes, cage, pins }: Caged,
  { clips, poses }: Posed,
): Promise<Reduced> {
  const recorded = (recipe.basis?.recorded ?? []).flatMap((name) => poses.get(name)?.shape ?? []);
  const basis = await buildBasis(crew, solver, { modes, clips, recorded, rank: recipe.rank, include: recipe.basis });
  const visibleBasis = basis.vectors.map((vector) => new Float32Array(interpolate(cage.embedding, vector)));
  return {
    basis,
    visibleBasis,
    // A vector that moves only the inside still needs a scale.
    reach: Float32Array.from(visibleBasis, (vector) => Math.max(0.1, longestVector(vector))),
    probes: chooseProbes(surface, visibleBasis),
    rig: buildRig(surface.skeleton, cage, solver.body.masses, basis.vectors, pins.bones),
  };
}
