import { extname, join } from 'node:path';
import { formLength } from '../shared/algebra/strain-forms.js';
import { cubicStage } from './cubic/cubic-stage.js';
import { REPORTED_MODES } from './elastic/material.js';
import { BakeError } from './errors.js';
import { LIMITS } from './limits.js';
import { optimizeStage } from './optimize/optimize-clips.js';
import { posesStage } from './poses/poses-stage.js';
import { type Progress, StageClock } from './progress.js';
import { readText, resolveBeside } from './read/files.js';
import { checkRecipe, type LocatedRecipe, parseRecipe } from './recipe/parse-recipe.js';
import type { RecipeInput } from './recipe/schema.js';
import type { BakeReport } from './report.js';
import { basisStage, cageStage, type Job, readStage } from './stages.js';
import { trackStage } from './track/track-clips.js';
import { verifyClips } from './verify/verify-clips.js';
import { writeAsset } from './write/write-asset.js';

export interface BakeOptions {
  /** For a recipe given as an object: the folder that its paths are relative to. By default the working folder. */
  folder?: string;
  onProgress?(progress: Progress): void;
}

export interface Baked {
  /** The GLB. */
  bytes: Uint8Array;
  report: BakeReport;
  /** The model that was read. */
  modelPath: string;
}

export function isRecipePath(path: string): boolean {
  return ['.json', '.jsonc'].includes(extname(path).toLowerCase());
}

/** The recipe, and how to find the files that it names. */
export function openRecipe(input: string | RecipeInput, folder = '.'): LocatedRecipe & Pick<Job, 'resolve'> {
  if (typeof input !== 'string') {
    const placeOf = (path: readonly (string | number)[]) => ['recipe', ...path].join('.');
    return {
      recipe: checkRecipe(input),
      placeOf,
      resolve: (reference) => resolveBeside(join(folder, 'recipe'), reference),
    };
  }
  if (!isRecipePath(input))
    return { recipe: checkRecipe({ model: input }), placeOf: () => input, resolve: (path) => path };
  const text = readText(input, undefined, LIMITS.recipeBytes);
  return { ...parseRecipe(text, input), resolve: (reference) => resolveBeside(input, reference) };
}

async function runStages(job: Job) {
  const { clock } = job;
  const source = await clock.run('read', () => readStage(job));
  const caged = await clock.run('cage', () => cageStage(job, source));
  const posed = await clock.run('poses', () => posesStage(job, source, caged));
  const reduced = await clock.run('basis', () => basisStage(job, source, caged, posed));
  const { forms, prestressed, energyError, forceError, body } = await clock.run('cubic', () =>
    cubicStage(caged, posed, reduced),
  );
  const clips = await clock.run('optimize', () => optimizeStage(job, source, caged, posed, reduced, body));
  const tracking = await clock.run('track', () => trackStage(body, clips));
  return clock.run('write', async () => {
    const bytes = await writeAsset(job, source, caged, reduced, { forms, prestressed, clips, tracking });
    const measured = {
      cage: { vertices: caged.cage.masses.length, tetrahedra: caged.cage.young.length },
      rank: body.force.rank,
      strains: forms.length / formLength(body.force.rank),
      energyError,
      forceError,
      frequencies: caged.modes.values.slice(0, REPORTED_MODES).map((value) => Math.sqrt(value) / (2 * Math.PI)),
      clips: await verifyClips(bytes, clips, reduced.visibleBasis, job.warn),
    };
    return { bytes, measured, modelPath: source.model.path };
  });
}

/**
 * Bakes a model with defaults, a recipe file, or a recipe given as an object. Writes nothing. Throws an `InputError`
 * for input that cannot be used, and a `QualityError` for a result that misses its limits.
 *
 * @example
 * const { bytes, report } = await bake({ model: 'fox.glb', material: { preset: 'jelly' } });
 */
export async function bake(input: string | RecipeInput, { folder, onProgress }: BakeOptions = {}): Promise<Baked> {
  const start = performance.now();
  const { recipe, placeOf, resolve } = openRecipe(input, folder);
  const warnings: string[] = [];
  const clock = new StageClock(onProgress);
  try {
    const { bytes, measured, modelPath } = await runStages({
      recipe,
      resolve,
      clock,
      warn: (message) => warnings.push(message),
    });
    const seconds = (performance.now() - start) / 1000;
    return { bytes, modelPath, report: { seconds, bytes: bytes.length, stages: clock.seconds, ...measured, warnings } };
  } catch (error) {
    if (error instanceof BakeError && !error.place) error.locate(placeOf(error.path ?? []));
    if (error instanceof BakeError) error.warnings = warnings;
    throw error;
  }
}
