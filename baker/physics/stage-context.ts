import type { Cache } from '../base/cache/cache.js';
import type { StageClock } from '../base/progress.js';
import type { Recipe } from '../model/recipe/schema.js';
import type { BodyTaskRunner } from './elastic/body-task.js';
import type { SolverCache } from './elastic/solver-cache.js';

/** What a stage may use beside the results of earlier ones. The pipeline's `Job` supplies it. */
export interface StageContext {
  recipe: Recipe;
  /** Finds a file that the recipe names. */
  resolve(reference: string): string;
  compress: boolean;
  warn(message: string): void;
  clock: StageClock;
  cache: Cache;
  solvers: SolverCache;
  tasks: BodyTaskRunner;
}
