export { BakeError, InputError, QualityError } from './base/errors.js';
export { LIMITS } from './base/limits.js';
export type { Progress, Stage } from './base/progress.js';
export type { BakeReport, ClipReport, ClipTrace, LimitCheck } from './base/report.js';
export type { RecipeInput } from './model/recipe/schema.js';
export { type Baked, bake, LimitError } from './pipeline/bake.js';
export type { BakeOptions } from './pipeline/job.js';
