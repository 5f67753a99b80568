// What the stages up to the basis hand on, and the short ones among them. Each takes earlier results.
import type { Probes, Rig } from '../shared/format/dynamics.js';
import { longestVector } from '../shared/rig/probe-skin.js';
import { type Basis, buildBasis, DEFAULT_RANK } from './basis/basis.js';
import { type Cage, interpolate } from './cage/cage.js';
import { choosePins, type Pins } from './cage/pins.js';
import { regionFactors } from './cage/regions.js';
import { Selector } from './cage/selection.js';
import { cageOfVolume } from './cage/volume-cage.js';
import { buildVoxelCage } from './cage/voxel-cage.js';
import { applyMaterial, type Material, REPORTED_MODES } from './elastic/material.js';
import { BakeError } from './errors.js';
import type { Curve, StaticPose, TimedPose } from './poses/curve.js';
import type { StageClock } from './progress.js';
import { type Model, readModel } from './read/model.js';
import { readSurface, type Surface } from './read/surface.js';
import { type ClipSpec, resolveClips } from './recipe/clips.js';
import type { Recipe } from './recipe/schema.js';
import { AuthoredMotion } from './rig/authored.js';
import { soleRoot } from './rig/flight.js';
import { buildRig } from './rig/tables.js';
import { chooseProbes } from './write/probes.js';

export interface Job {
  recipe: Recipe;
  /** Finds a file that the recipe names. */
  resolve(reference: string): string;
  warn(message: string): void;
  clock: StageClock;
}

export interface Source {
  model: Model;
  surface: Surface;
  clips: ClipSpec[];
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

export async function readStage({ recipe, resolve, warn }: Omit<Job, 'clock'>): Promise<Source> {
  const model = await readModel(resolve(recipe.model), warn);
  return blamingModel(model.path, () => {
    const flies = Object.values(recipe.clips ?? {}).some(({ path }) => path);
    const surface = readSurface(model.document, recipe.exclude?.meshes, flies ? soleRoot(model.document) : undefined);
    const clips = resolveClips(
      recipe,
      model.document,
      (animation) => new AuthoredMotion(surface, animation).isLoop(),
      warn,
    );
    return { model, surface, clips };
  });
}

export function cageStage({ recipe, resolve }: Job, { model, surface }: Source): Caged {
  const { volume } = model;
  const cage = blamingModel(model.path, () =>
    volume ? cageOfVolume(volume, surface, model.sources) : buildVoxelCage(surface, recipe.cage?.resolution),
  );
  const selector = new Selector(model, surface, cage, resolve);
  const pins = choosePins(selector, recipe.pins, volume !== undefined);
  const factors = regionFactors(selector, recipe.regions);
  const modeCount = Math.max(REPORTED_MODES, recipe.rank ?? DEFAULT_RANK);
  const input = {
    solid: cage,
    pinned: pins.cage,
    factors,
    own: volume?.materials,
    size: surface.frame.size,
    modeCount,
    rigged: cage.joints.length > 0 && recipe.pins?.length !== 0,
  };
  return { cage, pins, selector, ...applyMaterial(input, recipe) };
}

export function basisStage(
  { recipe }: Job,
  { surface }: Source,
  { solver, modes, cage, pins }: Caged,
  { clips, poses }: Posed,
): Reduced {
  const recorded = (recipe.basis?.recorded ?? []).flatMap((name) => poses.get(name)?.shape ?? []);
  const basis = buildBasis(solver, { modes, clips, recorded, rank: recipe.rank, include: recipe.basis });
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
