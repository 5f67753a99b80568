import { availableParallelism } from 'node:os';
import { basename, dirname, extname, isAbsolute, join, relative, sep } from 'node:path';
import { Cache, type CacheStore } from '../base/cache/cache.js';
import { BakeError } from '../base/errors.js';
import { readText, resolveBeside } from '../base/files/read.js';
import { LIMITS } from '../base/limits.js';
import { type Progress, StageClock, type StopSignal } from '../base/progress.js';
import { checkRecipe, type LocatedRecipe, parseRecipe } from '../model/recipe/parse-recipe.js';
import { animationsOf, type Recipe, type RecipeInput } from '../model/recipe/schema.js';
import { SolverCache } from '../physics/elastic/solver-cache.js';
import type { StageContext } from '../physics/stage-context.js';
import { TaskRunner } from './task-runner.js';

/**
 * The settings of `bake`.
 *
 * @example
 * const options: BakeOptions = { cache: '.supple-cache', signal: AbortSignal.timeout(60_000) };
 * const { bytes } = await bake('fox.json', options);
 */
export interface BakeOptions {
  /** For a recipe given as an object: the folder that its paths are relative to. By default the working folder. */
  folder?: string;
  /** Files of clips, beside the recipe's `animations`: paths or globs, from the working folder. */
  animations?: string[];
  /** Compresses the meshes with meshopt. */
  compress?: boolean;
  /** A folder in which results are kept, whole and by stage. */
  cache?: string;
  /** How many threads it may use. By default one for each core. The bytes are the same for any number. */
  threads?: number;
  /** Stops the bake, which then throws the signal's reason. */
  signal?: AbortSignal;
  onProgress?(progress: Progress): void;
}

/** @internal */
export interface JobOptions extends Omit<BakeOptions, 'cache' | 'signal'> {
  cache?: string | CacheStore;
  signal?: StopSignal;
  /** Stands for what the recipe file holds. */
  text?: string;
}

/** The context of one bake's stages. Its `tasks` must be closed once they are done. */
export interface Job extends StageContext, LocatedRecipe {
  /** The folder that the recipe's paths are relative to. */
  folder: string;
  warnings: string[];
  tasks: TaskRunner;
}

export function isRecipePath(path: string): boolean {
  return ['.json', '.jsonc'].includes(extname(path).toLowerCase());
}

function openRecipe(input: string | RecipeInput, text?: string): LocatedRecipe {
  if (typeof input !== 'string')
    return { recipe: checkRecipe(input), placeOf: (path) => ['recipe', ...path].join('.') };
  if (!isRecipePath(input)) return { recipe: checkRecipe({ model: basename(input) || input }), placeOf: () => input };
  return parseRecipe(text ?? readText(input, undefined, LIMITS.recipeBytes), input);
}

/** A path from the working folder, as a recipe in `folder` would have it. */
export function pathFrom(folder: string, path: string): string {
  return relative(folder, path.replaceAll('\\', '/')).replaceAll(sep, '/') || '.';
}

function withAnimations(recipe: Recipe, folder: string, paths: string[] = []): Recipe {
  const added = paths.map((path) => (isAbsolute(path) ? path : pathFrom(folder, path)));
  return added.length > 0 ? { ...recipe, animations: [...animationsOf(recipe), ...added] } : recipe;
}

/** @internal For a model with defaults, a recipe file, or a recipe given as an object. */
export function openJob(input: string | RecipeInput, options: JobOptions = {}): Job {
  const { onProgress, signal, compress = false, threads = availableParallelism() } = options;
  const folder = typeof input === 'string' ? dirname(input) : (options.folder ?? '.');
  const clock = new StageClock(onProgress, signal);
  const warnings: string[] = [];
  const warn = (message: string) => void (warnings.includes(message) || warnings.push(message));
  const cache = new Cache(options.cache, warn);
  const solvers = new SolverCache();
  const tasks = new TaskRunner(threads, cache, () => clock.yield());
  const resolve = (reference: string) => resolveBeside(join(folder, 'recipe'), reference);
  const { recipe, placeOf } = openRecipe(input, options.text);
  return {
    recipe: withAnimations(recipe, folder, options.animations),
    placeOf,
    folder,
    resolve,
    compress,
    warn,
    warnings,
    clock,
    cache,
    solvers,
    tasks,
  };
}

/** Does some of a job's work. A failure gets its place in the recipe, and the warnings so far. */
export async function locating<T>(job: Job, work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof BakeError && !error.place) error.locate(job.placeOf(error.path ?? []));
    if (error instanceof BakeError) error.warnings = job.warnings;
    throw error;
  }
}
